/* Reading a sheet of motifs that was saved as TSV or CSV, for motif.c.
 *
 * The cells tell which columns have the sequences, so a header is welcome but not needed. */
#ifndef SHEET_H
#define SHEET_H

#include "input.h"

#include <ctype.h>

/* Later columns are not read. */
enum { MOST_COLUMNS = 64 };

struct row {
    char *text;
    uint64_t line;
    /* These point into the text once it has been split. Missing ones are empty. */
    const char *cells[MOST_COLUMNS];
};

struct sheet {
    const char *path;
    struct row *rows;
    size_t count, capacity;
};

/* Lengthens a string, or makes one if it is NULL. */
static char *append(char *string, const char *more, size_t length) {
    size_t old_length = string ? strlen(string) : 0;
    string = realloc(string, old_length + length + 1);
    if (!string) die("out of memory");
    memcpy(string + old_length, more, length);
    string[old_length + length] = '\0';
    return string;
}

/* Splitting. */

/* Takes the cell that `*text` begins with, without its quotes, and moves on to the next or to NULL. A quote counts
 * only at the front of a cell, since 5" and 5'' are not quoted. */
static char *take_cell(char **text, char separator, int *is_open) {
    char *from = *text + strspn(*text, " "), *cell = from, *to = from;
    *is_open = *from == '"';
    for (from += *is_open; *from && (*is_open || *from != separator); from++) {
        if (*is_open && *from == '"' && *++from != '"') {
            *is_open = 0;
            from--;
        } else {
            *to++ = *from;
        }
    }
    *text = *from ? from + 1 : NULL;
    while (to > cell && isspace((unsigned char)to[-1])) to--;
    *to = '\0';
    return cell;
}

/* Splits a text in place, and returns how many cells it has. `*is_open` says whether it ends within quotes. */
static size_t split(char *text, char separator, const char **cells, int *is_open) {
    size_t count = 0;
    for (size_t column = 0; column < MOST_COLUMNS; column++) cells[column] = "";
    for (; text; count++) {
        const char *cell = take_cell(&text, separator, is_open);
        if (count < MOST_COLUMNS) cells[count] = cell;
    }
    return count;
}

static size_t count_cells(const char *text, char separator, int *is_open) {
    const char *cells[MOST_COLUMNS];
    char *copy = append(NULL, text, strlen(text));
    size_t count = split(copy, separator, cells, is_open);
    free(copy);
    return count;
}

/* The separator that most rows have, or 0 if there is none. Where commas are decimal, semicolons separate. */
static char separator_of(const struct sheet *sheet) {
    char best = 0;
    size_t most = 0;
    for (const char *separator = "\t;,"; *separator; separator++) {
        size_t rows = 0;
        int is_open;
        for (size_t i = 0; i < sheet->count; i++) rows += count_cells(sheet->rows[i].text, *separator, &is_open) > 1;
        if (rows > most) best = *separator, most = rows;
    }
    return best;
}

/* Splits each row. A cell in quotes may go on over several lines. */
static void split_rows(struct sheet *sheet, char separator) {
    size_t kept = 0;
    for (size_t i = 0; i < sheet->count; i++) {
        struct row *row = &sheet->rows[kept++];
        *row = sheet->rows[i];
        int is_open;
        while (count_cells(row->text, separator, &is_open), is_open) {
            if (++i == sheet->count) die("%s: line %" PRIu64 ": a quote is never closed", sheet->path, row->line);
            row->text = append(append(row->text, " ", 1), sheet->rows[i].text, strlen(sheet->rows[i].text));
            free(sheet->rows[i].text);
        }
        split(row->text, separator, row->cells, &is_open);
    }
    sheet->count = kept;
}

/* Telling what the cells are. */

/* The letters of a cell: those that are bases, those that are IUPAC codes, and all. */
struct letters {
    size_t bases, codes, all;
};

static struct letters letters_of(const char *cell) {
    struct letters letters = {0, 0, 0};
    for (; *cell; cell++) {
        int c = toupper((unsigned char)*cell);
        letters.bases += strchr("ACGTU", c) != NULL;
        letters.codes += strchr("ACGTURYSWKMBDHVN", c) != NULL;
        letters.all += isalpha(c) || (isdigit(c) && cell[1] != '\'' && !(cell[1] & 0x80));
    }
    return letters;
}

/* Whether a cell has one of some words, in any case. Each word is followed by a space. */
static int has_word(const char *cell, const char *words) {
    for (size_t length; *words; words += length + 1) {
        length = strcspn(words, " ");
        for (const char *at = cell; *at; at++) {
            size_t same = 0;
            while (same < length && tolower((unsigned char)at[same]) == words[same]) same++;
            if (same == length) return 1;
        }
    }
    return 0;
}

/* Whether a cell is meant as a sequence. One with a typo is, so that it is refused and not passed over. */
static int is_sequence(const char *cell) {
    struct letters letters = letters_of(cell);
    int is_label = letters.all <= 4 && has_word(cell, "dna rna ");
    return letters.all > 0 && !is_label && (letters.codes == letters.all || 4 * letters.bases >= 3 * letters.all);
}

/* What the columns of a sheet are. */
struct layout {
    /* The header, or NULL, and the first row after it. */
    const struct row *header, *first;
    int has_sequences[MOST_COLUMNS];
    size_t sequences;
    /* This is MOST_COLUMNS if no column has names. */
    size_t names;
};

/* Takes each column of plain sequences. If there is none, takes that of the longest motifs, since a name such
 * as matK or GATA may be a motif too. */
static void find_sequences(const struct sheet *sheet, struct layout *layout) {
    size_t longest = 0, most_letters = 0;
    for (size_t column = 0; column < MOST_COLUMNS; column++) {
        size_t cells = 0, others = 0, bases = 0, all = 0;
        for (const struct row *row = sheet->rows; row < sheet->rows + sheet->count; row++) {
            if (!is_sequence(row->cells[column])) {
                others += cells > 0 && *row->cells[column];
                continue;
            }
            struct letters letters = letters_of(row->cells[column]);
            cells++, bases += letters.bases, all += letters.all;
        }
        if (cells <= others) continue;
        int is_plain = 10 * bases >= (all >= 12 * cells ? 6 : 8) * all && all >= (column == 0 ? 6 : 4) * cells;
        layout->has_sequences[column] = is_plain;
        layout->sequences += (size_t)is_plain;
        if (all >= most_letters && all >= 2 * cells) longest = column, most_letters = all;
    }
    if (layout->sequences > 0) return;
    if (most_letters == 0) die("%s: no column of this sheet has DNA or RNA; give other motifs as FASTA", sheet->path);
    layout->has_sequences[longest] = 1;
    layout->sequences = 1;
}

/* A row of one cell among the others is a motif without a name. */
static int is_lone_sequence(const struct row *row) {
    for (size_t column = 1; column < MOST_COLUMNS; column++)
        if (*row->cells[column]) return 0;
    return is_sequence(row->cells[0]);
}

static int has_sequence(const struct row *row, const struct layout *layout) {
    for (size_t column = 0; column < MOST_COLUMNS; column++)
        if (layout->has_sequences[column] && is_sequence(row->cells[column])) return 1;
    return is_lone_sequence(row);
}

static int has_label(const struct row *row) {
    for (size_t column = 0; column < MOST_COLUMNS; column++)
        if (has_word(row->cells[column], "name seq primer oligo motif dna rna forward site ")) return 1;
    return 0;
}

/* Takes the column that the header calls names, or else the first that has more than numbers. */
static size_t find_names(const struct layout *layout) {
    size_t best = MOST_COLUMNS;
    int best_rank = 0;
    for (size_t column = 0; column < MOST_COLUMNS; column++) {
        const char *label = layout->header ? layout->header->cells[column] : "", *cell = layout->first->cells[column];
        int rank = has_word(label, "name ")                  ? 4
                   : cell[strspn(cell, "0123456789.,")] == 0 ? *cell || *label
                   : has_word(label, "primer oligo motif ")  ? 3
                                                             : 2;
        if (!layout->has_sequences[column] && rank > best_rank) best = column, best_rank = rank;
    }
    return best;
}

/* Reading. */

/* A copy of a sequence without spaces, and without the 5'- and -3' that catalogues put around it. */
static char *bare_sequence(const char *cell) {
    size_t length = strlen(cell);
    const char *last_digit = strrchr(cell, '3');
    if (last_digit && letters_of(last_digit + 1).all == 0) length = (size_t)(last_digit - cell);
    size_t first = 0;
    if (*cell == '5')
        while (first < length && !isalpha((unsigned char)cell[first])) first++;
    char *copy = append(NULL, cell + first, length - first), *to = copy;
    for (const char *from = copy; *from; from++)
        if (*from != ' ' && *from != '-') *to++ = *from;
    *to = '\0';
    return copy;
}

/* With several sequences in a row, each name gets the label of its column, or its number. */
static char *name_of(const struct row *row, size_t column, const struct layout *layout) {
    const char *cell = layout->names < MOST_COLUMNS ? row->cells[layout->names] : "";
    char *name = append(NULL, cell, strlen(cell)), number[24];
    if (!*name || layout->sequences == 1) return name;
    sprintf(number, "%d", (int)column + 1);
    const char *label = layout->header && *layout->header->cells[column] ? layout->header->cells[column] : number;
    return append(append(name, "_", 1), label, strlen(label));
}

/* Gives `take` the name, the letters and the line of each motif in a sheet with this separator. It then owns the strings. */
static void read_sheet(struct sheet *sheet, char separator, void (*take)(void *, char *, char *, uint64_t), void *context) {
    split_rows(sheet, separator);
    struct layout layout = {.first = sheet->rows};
    find_sequences(sheet, &layout);
    /* Titles may come before the header. */
    while (!has_sequence(layout.first, &layout)) layout.header = layout.first++;
    layout.names = find_names(&layout);

    /* A row that is taken for the header may be one whose sequence is not DNA. */
    if (layout.header && !has_label(layout.header))
        fprintf(stderr, PROGRAM ": warning: %s: line %" PRIu64 " is taken for the header\n", sheet->path, layout.header->line);

    for (const struct row *row = layout.first; row < sheet->rows + sheet->count; row++) {
        if (is_lone_sequence(row)) {
            take(context, NULL, bare_sequence(row->cells[0]), row->line);
            continue;
        }
        size_t taken = 0, filled = 0;
        for (size_t column = 0; column < MOST_COLUMNS; column++) {
            if (!*row->cells[column]) continue;
            filled++;
            if (!layout.has_sequences[column]) continue;
            take(context, name_of(row, column, &layout), bare_sequence(row->cells[column]), row->line);
            taken++;
        }
        if (filled > 0 && taken == 0) die("%s: line %" PRIu64 ": this row has no sequence", sheet->path, row->line);
    }
}

#endif
