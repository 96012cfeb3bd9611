/* TSV and CSV sheets of motifs; see docs/examples.md. */
#ifndef SHEET_H
#define SHEET_H

#include "input.h"

#include <ctype.h>
#include <strings.h>

#define BASES "ACGTUacgtu"
#define CODES BASES "RYSWKMBDHVNryswkmbdhvn"
#define AT(row, text) "%s: line %" PRIu64 ": " text, s->path, (row)->line

enum { COLUMNS = 64 };

struct row {
    char *text;
    uint64_t line;
    int filled;
    const char *cells[COLUMNS];
};

struct sheet {
    const char *path;
    size_t count, capacity;
    struct row *rows, *header, *first, *end;
    int taken[COLUMNS];
};

/* Counts cells, or gives -1 within quotes. With `cells`, splits in place. */
static int split(char *at, char separator, int skips_empty, const char **cells) {
    for (int count = 0;;) {
        at += strspn(at, " ");
        char *cell = at, *to = at;
        int quoted = *at == '"';
        for (at += quoted; *at && (quoted || *at != separator);) {
            if (quoted && *at == '"' && *++at != '"') quoted = 0;
            else if (cells) *to++ = *at++;
            else to++, at++;
        }
        int is_last = !*at++;
        if (cells && count < COLUMNS) {
            while (to > cell && isspace(to[-1] & 0xFF)) to--;
            *to = '\0';
            cells[count] = cell;
        }
        count += to > cell || !skips_empty;
        if (is_last) return quoted ? -1 : count;
    }
}

/* The separator that most rows have, or 0. */
static char separator_of(const struct sheet *s) {
    char best = 0;
    size_t most = 0;
    for (const char *c = "\t;,"; *c; c++) {
        size_t rows = 0;
        for (size_t i = 0; i < s->count; i++) rows += split(s->rows[i].text, *c, 0, NULL) != 1;
        if (rows > most) best = *c, most = rows;
    }
    return best;
}

/* Several tabs count as one separator if every row then has the same number of cells. */
static void split_rows(struct sheet *s, char separator) {
    int width = 0, aligned = separator == '\t';
    struct row *row = s->rows;
    for (size_t i = 0; i < s->count; i++) {
        for (*row = s->rows[i]; (row->filled = split(row->text, separator, 1, NULL)) < 0; free(s->rows[i].text)) {
            if (++i == s->count) die(AT(row, "a quote is never closed"));
            row->text = append(append(row->text, " ", 1), s->rows[i].text, strlen(s->rows[i].text));
        }
        if (row->filled + (*row->text == '\t') > 1) aligned &= !width || row->filled == width, width = row->filled;
        if (row->filled) row++;
        else free(row->text);
    }
    for (s->end = row, row = s->rows; row < s->end; row++)
        for (int c = split(row->text, separator, aligned, row->cells); c < COLUMNS; c++) row->cells[c] = "";
}

/* Whether the cell has one of the words, in any case. A space follows each word in the list.
 * A word of under four letters must not be part of a longer one. */
static int has_word(const char *cell, const char *words) {
    for (size_t n; *words; words += n + 1) {
        n = strcspn(words, " ");
        for (const char *at = cell; *at; at++) {
            if (strncasecmp(at, words, n)) continue;
            if (n > 3 || !(isalpha(at[n] & 0xFF) || (at > cell && isalpha(at[-1] & 0xFF)))) return 1;
        }
    }
    return 0;
}

/* MISSING is a mark such as NA. A MOTIF is IUPAC codes that could also be a name, such as GATA.
 * DNA is clearly meant as a sequence, even if it has a typo or a dye. TEXT is anything else. */
enum { EMPTY, MISSING, TEXT, MOTIF, DNA };

static int kind_of(const char *cell) {
    int all = 0, codes = 0, bases = 0, run = 0, last = 0;
    for (const char *at = cell; *at; at++) {
        if (!isalnum(*at & 0xFF) || (*at < 'A' && (at[1] == '\'' || at[1] & 0x80))) continue; /* as in 5' */
        run = strchr(BASES, last = *at) ? run + 1 : 0;
        if (run == 12 || (run == 6 && strpbrk(cell, "/-["))) return DNA;
        all++, codes += !!strchr(CODES, last), bases += run > 0;
    }
    if (!all && (strlen(cell) < 4 || *cell == '(')) return *cell ? MISSING : EMPTY;
    if (all < 5 && has_word(cell, "na nan nd n/a n.a n.d tba tbc tbd none null ")) return MISSING;
    if (bases > 4 && (4 * bases >= 3 * all || (bases > 5 && codes == all))) return DNA;
    if (codes < all || all < 2 + has_word(cell, "gc tm ta ")) return TEXT;
    if ((*cell < 'a') != (last < 'a') || (last > 'Z' && bases < 3)) return TEXT; /* gatA, rat */
    return 2 * bases >= all || (all > 5 && last < 'a') ? MOTIF : TEXT;
}

/* The highest kind that half of the cells with a value have at least. In the first column, five
 * bases such as CCAAT may be a name, so they do not count as DNA. */
static int column_kind(const struct sheet *s, const struct row *row, int c) {
    size_t reach[DNA + 1] = {0};
    for (; row < s->end; row++)
        for (int k = kind_of(row->cells[c]); k; k--) reach[k] += k < DNA || c || strlen(row->cells[c]) > 5;
    int kind = DNA;
    while (kind && (!reach[kind] || 2 * reach[kind] < reach[TEXT])) kind--;
    return kind;
}

static int row_has(const struct row *row, int kind) {
    for (int c = 0; c < COLUMNS; c++)
        if (kind_of(row->cells[c]) >= kind) return 1;
    return 0;
}

/* 2 for a heading of sequences, 1 for one that may head sequences or names, and otherwise 0. */
static int rank_heading(const char *cell) {
    if (has_word(cell, "name id note pam mix complement ")) return 0;
    if (has_word(cell, "seq sequence ")) return 2;
    return has_word(cell, "primer oligo probe motif index barcode forward reverse fwd rev f r ");
}

/* Makes the row the header if one of its headings has motifs below it, and takes those columns. */
static void try_header(struct sheet *s, struct row *row) {
    int top = 0, has_motifs = 0, is_alone = row + 1 == s->end && !row_has(row, MOTIF);
    for (int c = 0; c < COLUMNS; c++) {
        int rank = rank_heading(row->cells[c]);
        top |= rank, has_motifs |= rank && column_kind(s, row + 1, c) >= MOTIF;
    }
    for (int c = 0; c < COLUMNS; c++) {
        int rank = rank_heading(row->cells[c]), kind = rank ? column_kind(s, row + 1, c) : EMPTY;
        int fits = rank == 1 && (top > 1 || !c) ? kind == DNA : kind >= MOTIF || (kind == MISSING && has_motifs);
        if (!fits && !(rank && is_alone) && strcasecmp(row->cells[c], "sequence")) continue;
        if (s->header != row) memset(s->taken, 0, sizeof s->taken);
        s->header = row, s->first = row + 1, s->taken[c] = 1;
    }
}

/* Without a header, takes each column of DNA, or else the only column of motifs. */
static void take_by_cells(struct sheet *s, struct row *row) {
    int dna = -1, motifs = -1, is_clear = 0;
    for (int c = 0; c < COLUMNS; c++) {
        int kind = column_kind(s, s->rows + (row > s->rows), c);
        if (kind == DNA) s->taken[dna = c] = 1;
        if (kind != MOTIF) continue;
        is_clear = motifs < 0 || (!motifs && strlen(row->cells[c]) >= strlen(*row->cells));
        motifs = c;
    }
    if (dna < 0 && !is_clear) die("%s: no column is clearly DNA; add the heading Sequence", s->path);
    if (dna < 0) s->taken[dna = motifs] = 1;
    while (row > s->rows && kind_of(row[-1].cells[dna]) == MISSING) row--;
    s->first = row;
    if (row > s->rows) warn(AT(s->header = row - 1, "taken for the header"));
}

static const char *label(const struct sheet *s, int c) {
    return s->header ? s->header->cells[c] : "";
}

/* The column that names column c, or -1. */
static int find_names(const struct sheet *s, int c) {
    int best = -1;
    struct row *row = s->first;
    while (row + 1 < s->end && kind_of(row->cells[c]) < MOTIF) row++;
    for (int n = 0, top = 0; n < COLUMNS; n++) {
        if (s->taken[n] || !column_kind(s, s->first, n)) continue;
        const char **cells = row->cells, *heading = label(s, n);
        int is_bed = !*heading && *cells[5] && strstr("+ -", cells[5]);
        int rank = 2 + has_word(heading, "primer oligo motif ");
        if (!cells[n][strspn(cells[n], "0123456789.,")]) rank = 1;
        if (has_word(heading, "name sample_id ") || (is_bed && n == 3)) rank = 4;
        if (has_word(heading, "plate well type mix direction ")) rank = 1;
        int is_nearer = n < c && (rank > 2 || (n && s->taken[n - 1] && has_word(heading, "id ")));
        if (rank + is_nearer > top) top = rank, best = n;
    }
    return best;
}

/* Some modifications pass for codes: -TAMRA, [Btn], dTdT. */
static int is_modified(const char *text) {
    int has_label = 0, is_triplets = !strchr(text, ' ') || !strchr(text, '-');
    for (const char *at = text; *at; at++) {
        if (*at == '[' && at[1 + strspn(at + 1, BASES)] != ']') return 1;
        if (strchr("drm", *at) && isupper(at[1]) && at[2] == *at) return 1;
        size_t n = at == text || at[-1] < 'A' ? strcspn(at, " -") : 0;
        is_triplets &= n < 4;
        has_label |= n < 6 && strspn(at, BASES "Nn^[]") < n;
    }
    return has_label && !is_triplets && strpbrk(text, " -");
}

/* A copy without 5', 3', spaces and hyphens. */
static char *bare_sequence(const struct sheet *s, const struct row *row, int c) {
    const char *cell = row->cells[c], *at = cell, *end = strrchr(at, '3');
    if (!end || kind_of(end + 1) > MISSING || !(end[1] || (*at == '5' && (end[-1] < 'A' || !strchr(at, '-')))))
        end = at + strlen(at);
    while (*cell == '5' && at < end && !isalpha(*at & 0xFF) && *at != '[') at++;
    while (end > at && strchr(" -", end[-1])) end--;
    char *copy = append(NULL, at, (size_t)(end - at)), *to = copy, bad = copy[strspn(copy, CODES "^[] -")];
    if (bad) die(AT(row, "'%c' in column %d is no IUPAC code: %s"), bad & 0x80 ? '?' : bad, c + 1, cell);
    if (is_modified(copy)) die(AT(row, "column %d has a dye or modification: %s"), c + 1, cell);
    for (at = copy; (*to = *at); at++) to += !strchr(" -", *at);
    return copy;
}

/* Gives `take` each motif's name, letters and line. It must free the two strings. */
static void read_sheet(struct sheet *s, void (*take)(void *, char *, char *, uint64_t), void *context) {
    split_rows(s, separator_of(s));
    struct row *row = s->rows;
    for (; row < s->end && !row_has(row, DNA); row++) {
        if (!s->header || row->filled + has_word(row->text, "name ") > s->header->filled) try_header(s, row);
        if (row_has(row, MOTIF)) break;
    }
    if (!s->header) take_by_cells(s, row);
    int names[COLUMNS], uses[COLUMNS] = {0};
    for (int c = 0; c < COLUMNS; c++) {
        int n = names[c] = s->taken[c] ? find_names(s, c) : -1;
        if (n >= 0 && !uses[n]++) warn("%s: names from column %d '%s'", s->path, n + 1, label(s, n));
        if (s->taken[c] || column_kind(s, s->first, c) > TEXT)
            warn("%s: %smotifs from column %d '%s'", s->path, s->taken[c] ? "" : "no ", c + 1, label(s, c));
    }
    for (row = s->first; row < s->end; row++) {
        int taken = 0;
        for (int c = 0; c < COLUMNS; c++) {
            int kind = s->taken[c] ? kind_of(row->cells[c]) : EMPTY;
            taken |= kind;
            if (kind == MISSING) warn(AT(row, "skipped '%s' in column %d"), row->cells[c], c + 1);
            if (kind < TEXT) continue;
            const char *stem = names[c] < 0 ? "" : row->cells[names[c]];
            char *name = append(NULL, stem, strlen(stem)), suffix[256];
            snprintf(suffix, sizeof suffix, *label(s, c) ? "_%s" : "_%s%d", label(s, c), c + 1);
            if (*stem && uses[names[c]] > 1) name = append(name, suffix, strlen(suffix));
            take(context, name, bare_sequence(s, row, c), row->line);
        }
        if (taken) continue;
        if (row->filled == 1 && kind_of(*row->cells) >= (s->header ? DNA : MOTIF))
            take(context, NULL, bare_sequence(s, row, 0), row->line);
        else (s->header && !row_has(row, DNA) ? warn : die)(AT(row, "this row has no sequence"));
    }
}

#endif
