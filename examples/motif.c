/* Finds a DNA motif in a FASTA file and prints BED: record, start and end,
 * counted from 0 with the end excluded. The motif is matched letter for letter,
 * in either case, on the strand that the file gives.
 *
 * Each record's bases go to one stream without their line breaks, so a match may
 * span lines. The stream is reset at each header, so none spans records.
 * Exits with 0, found or not, or with 2 after an error. */
#define _FILE_OFFSET_BITS 64

#include <epsm.h>

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct reader {
    const char *path;
    uint64_t line;
    enum { LINE_START, NAME, IGNORED, BASES } state;
    char name[4096]; /* of the record; empty before the first */
    size_t name_length;
    char bases[1 << 16]; /* read, but not yet searched */
    size_t base_count;
    epsm_stream *stream;
    size_t motif_length;
};

static void die(const char *subject, const char *cause) {
    fprintf(stderr, "motif: %s: %s\n", subject, cause);
    exit(2);
}

static void check(epsm_status status) {
    if (status < 0) die("cannot search", epsm_status_message(status));
}

static void reject(const struct reader *r, const char *cause) {
    fprintf(stderr, "motif: %s: not FASTA: line %" PRIu64 ": %s\n", r->path, r->line, cause);
    exit(2);
}

static int print_match(uint64_t start, void *context) {
    const struct reader *r = context;
    printf("%.*s\t%" PRIu64 "\t%" PRIu64 "\n", (int)r->name_length, r->name, start,
           start + r->motif_length);
    return 0;
}

static void search_bases(struct reader *r) {
    check(epsm_stream_feed(r->stream, r->bases, r->base_count, print_match, r));
    r->base_count = 0;
}

static void take_base(struct reader *r, int c) {
    if (r->name_length == 0)
        reject(r, c == '@' ? "expected a '>' header; this looks like FASTQ" : "expected a '>' header");
    if (!isalpha(c) && c != '-' && c != '*' && c != '.') {
        char cause[48];
        snprintf(cause, sizeof cause, isprint(c) ? "'%c' is not a base" : "byte 0x%02X is not a base", c);
        reject(r, cause);
    }
    r->bases[r->base_count++] = (char)c;
    if (r->base_count == sizeof r->bases) search_bases(r);
}

static void take(struct reader *r, int c) {
    if (c == '\n' || c == '\r') {
        if (r->state == NAME && r->name_length == 0) reject(r, "the header has no name");
        r->state = LINE_START;
        r->line += c == '\n';
    } else if (c == ' ' || c == '\t') {
        if (r->state == NAME && r->name_length > 0) r->state = IGNORED; /* the description */
    } else if (r->state == LINE_START && c == '>') {
        search_bases(r);
        epsm_stream_reset(r->stream);
        r->name_length = 0;
        r->state = NAME;
    } else if (r->state == LINE_START && c == ';') {
        r->state = IGNORED; /* a comment */
    } else if (r->state == NAME) {
        if (iscntrl(c)) reject(r, "the name has a control character; is this UTF-16?");
        if (r->name_length == sizeof r->name) reject(r, "the name is longer than 4096 bytes");
        r->name[r->name_length++] = (char)c;
    } else if (r->state != IGNORED) {
        r->state = BASES;
        take_base(r, c);
    }
}

/* The bytes to skip at the start of the file. */
static size_t preamble(const struct reader *r, const unsigned char *b, size_t length) {
    if (length >= 2 && !memcmp(b, "\x1F\x8B", 2)) reject(r, "this is gzip; try zcat FILE | motif MOTIF -");
    if (length >= 2 && (!memcmp(b, "\xFF\xFE", 2) || !memcmp(b, "\xFE\xFF", 2)))
        reject(r, "this is UTF-16; save it as UTF-8");
    return length >= 3 && !memcmp(b, "\xEF\xBB\xBF", 3) ? 3 : 0;
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("usage: motif MOTIF FILE\nFILE is FASTA, or - for standard input.\n", stderr);
        return 2;
    }
    static struct reader r;
    r.path = argv[2];
    r.line = 1;
    r.motif_length = strlen(argv[1]);
    for (const char *c = argv[1]; *c; c++)
        if (!isalpha((unsigned char)*c)) die(argv[1], "a motif has only letters");

    epsm_pattern *pattern;
    check(epsm_compile(argv[1], r.motif_length, EPSM_IGNORE_ASCII_CASE, &pattern));
    check(epsm_stream_open(pattern, &r.stream));
    epsm_free(pattern);

    FILE *file = strcmp(r.path, "-") == 0 ? stdin : fopen(r.path, "rb");
    if (!file) die(r.path, strerror(errno));
    static unsigned char chunk[1 << 16];
    for (int first = 1; !feof(file) && !ferror(stdout); first = 0) {
        size_t length = fread(chunk, 1, sizeof chunk, file);
        if (ferror(file)) die(r.path, strerror(errno));
        for (size_t i = first ? preamble(&r, chunk, length) : 0; i < length; i++) take(&r, chunk[i]);
    }
    if (r.name_length == 0) reject(&r, "the file ends without a named record");
    search_bases(&r);
    epsm_stream_free(r.stream);
    fclose(file);

    if (fflush(stdout) != 0 || ferror(stdout)) die("cannot write", strerror(errno));
    return 0;
}
