/* Reading FASTA and FASTQ, for motif.c. Records of any length take constant memory. */
#ifndef SEQUENCES_H
#define SEQUENCES_H

#include "input.h"

#include <ctype.h>

enum { LONGEST_NAME = 4096, NEW_BASES = 1 << 16 };

/* A part of a record's sequence, without line breaks. */
struct window {
    char name[LONGEST_NAME];
    size_t name_length;
    unsigned char *bases;
    size_t length;
    uint64_t offset; /* of the first base in the record */
    size_t starts;   /* The bases after this many come again in the next window. */
};

struct reader {
    /* The caller sets these. Each window repeats `overlap` bases of the one before. */
    size_t overlap;
    void (*take)(void *context, const struct window *);
    void *context;

    const char *path;
    uint64_t line, records;
    int is_fastq;
    enum { LINE_START, NAME, IGNORED, SEQUENCE, QUALITY } state;
    /* In FASTQ, a record's qualities follow its '+' line, and any line of them may begin with '@'. */
    int is_past_bases;
    uint64_t qualities_due;
    struct window window;
};

static void reject(const struct reader *r, const char *cause) {
    die("%s: not %s: line %" PRIu64 ": %s", r->path, r->is_fastq ? "FASTQ" : "FASTA", r->line, cause);
}

/* Hands the window over, and keeps its last bases for the next. */
static void pass_window(struct reader *r, size_t kept) {
    struct window *w = &r->window;
    w->starts = w->length - kept;
    r->take(r->context, w);
    memmove(w->bases, w->bases + w->starts, kept);
    w->offset += w->starts;
    w->length = kept;
}

static void begin_record(struct reader *r, int is_fastq) {
    pass_window(r, 0);
    r->window.offset = r->window.name_length = 0;
    r->records++;
    r->is_fastq = is_fastq;
    r->is_past_bases = 0;
    r->state = NAME;
}

static void take_base(struct reader *r, int c) {
    struct window *w = &r->window;
    if (r->records == 0) reject(r, "expected a '>' header, or the '@' of FASTQ");
    if (!isalpha(c) && c != '-' && c != '*' && c != '.') {
        char cause[48];
        snprintf(cause, sizeof cause, isprint(c) ? "'%c' is not a base" : "byte 0x%02X is not a base", c);
        reject(r, cause);
    }
    if (w->length == r->overlap + NEW_BASES) pass_window(r, r->overlap);
    w->bases[w->length++] = (unsigned char)c;
    r->state = SEQUENCE;
}

/* The first byte of a line that is not blank says what the line is. */
static void begin_line(struct reader *r, int c) {
    if (r->qualities_due > 0) {
        r->qualities_due--;
        r->state = QUALITY;
    } else if (r->is_fastq ? r->is_past_bases : r->records == 0 && c == '@') {
        if (c != '@') reject(r, "expected an '@' header");
        begin_record(r, 1);
    } else if (r->is_fastq && c == '+') {
        r->is_past_bases = 1;
        r->qualities_due = r->window.offset + r->window.length;
        r->state = IGNORED;
    } else if (!r->is_fastq && c == '>') {
        begin_record(r, 0);
    } else if (!r->is_fastq && c == ';') {
        r->state = IGNORED; /* a comment */
    } else {
        take_base(r, c);
    }
}

static void take_byte(struct reader *r, int c) {
    struct window *w = &r->window;
    if (c == '\n' || c == '\r') {
        if (r->state == NAME && w->name_length == 0) /* BED needs a name */
            w->name_length = (size_t)sprintf(w->name, "unnamed_%" PRIu64, r->records);
        r->state = LINE_START;
        r->line += c == '\n';
    } else if (c == ' ' || c == '\t') {
        if (r->state == NAME && w->name_length > 0) r->state = IGNORED; /* the description */
    } else if (r->state == LINE_START) {
        begin_line(r, c);
    } else if (r->state == NAME) {
        if (c < ' ' || c == 0x7F) reject(r, "the name has a control character; is this UTF-16 with no byte-order mark?");
        if (w->name_length == LONGEST_NAME) reject(r, "the name is longer than 4096 bytes");
        w->name[w->name_length++] = (char)c;
    } else if (r->state == QUALITY) {
        if (r->qualities_due-- == 0) reject(r, "there are more qualities than bases");
    } else if (r->state == SEQUENCE) {
        take_base(r, c);
    }
}

static int are_letters(const unsigned char *eight) {
    const uint64_t each = UINT64_C(0x0101010101010101);
    uint64_t word;
    memcpy(&word, eight, 8);
    /* A byte's top bit turns on from 'a' in the first sum, and past 'z' in the second. */
    uint64_t lower = (word | 0x20 * each) & 0x7F * each;
    uint64_t letters = (lower + (0x80 - 'a') * each) & ~(lower + (0x7F - 'z') * each) & ~word;
    return (letters & 0x80 * each) == 0x80 * each;
}

/* Takes the bytes at the front that cannot change the state, faster than take_byte. Returns how many. */
static size_t take_run(struct reader *r, const unsigned char *bytes, size_t length) {
    size_t count = 0;
    if (r->state == SEQUENCE) {
        unsigned char *to = r->window.bases + r->window.length;
        size_t room = r->overlap + NEW_BASES - r->window.length, most = room < length ? room : length;
        for (; count + 8 <= most && are_letters(bytes + count); count += 8) memcpy(to + count, bytes + count, 8);
        for (; count < most && (unsigned)((bytes[count] | 0x20) - 'a') < 26; count++) to[count] = bytes[count];
        r->window.length += count;
    } else if (r->state == QUALITY) {
        size_t most = r->qualities_due < length ? (size_t)r->qualities_due : length;
        while (count < most && bytes[count] > ' ') count++;
        r->qualities_due -= count;
    } else if (r->state == IGNORED) {
        while (count < length && bytes[count] != '\n' && bytes[count] != '\r') count++;
    }
    return count;
}

/* Gives all windows of all records to `r->take`. */
static void read_sequences(struct reader *r, const char *path) {
    struct input *in = open_input(path);
    r->path = path;
    r->line = 1;
    r->window.bases = malloc(r->overlap + NEW_BASES);
    if (!r->window.bases) die("out of memory");
    while (read_text(in)) {
        for (size_t at = 0; at < in->length; at += take_run(r, in->bytes + at, in->length - at))
            take_byte(r, in->bytes[at++]);
    }
    pass_window(r, 0);
    if (r->is_fastq && (!r->is_past_bases || r->qualities_due > 0)) reject(r, "the last record is cut short");
    free(r->window.bases);
    close_input(in);
}

#endif
