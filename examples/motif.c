/* Finds a motif in a FASTA file and prints BED: record, start and end, counted
 * from 0 with the end excluded. Case never counts.
 *
 * Each record's bases go to a stream without their line breaks, so a match may
 * span lines. The stream is reset at each header, so none spans records.
 * Exits with 0, found or not, or with 2 after an error. */
#define _POSIX_C_SOURCE 200809L
#define _FILE_OFFSET_BITS 64

#include <epsm.h>

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

enum { CHUNK = 1 << 16, BASES = 1 << 14, LONGEST_NAME = 4096 };

static void die(const char *subject, const char *cause) {
    fprintf(stderr, "motif: %s: %s\n", subject, cause);
    exit(2);
}

static void check(epsm_status status) {
    if (status < 0) die("cannot search", epsm_status_message(status));
}

/* Searching, and printing BED. */

struct strand {
    epsm_stream *stream;    /* NULL if this strand is not wanted */
    uint64_t starts[BASES]; /* in the bases just searched: at most one ends at each */
    size_t count;
};

struct searcher {
    const char *motif;
    size_t motif_length;
    struct strand forward, reverse;
    int found;
    char name[LONGEST_NAME + 64]; /* of the record, with room for the rest of a line */
    size_t name_length;
    unsigned char bases[BASES]; /* read, but not yet searched */
    size_t base_count;
};

static int keep_match(uint64_t start, void *context) {
    struct strand *strand = context;
    strand->starts[strand->count++] = start;
    return 0;
}

/* Writes a tab and a number, several times as fast as printf. */
static char *put_field(char *to, uint64_t number) {
    char digits[20];
    size_t count = 0;
    do digits[count++] = (char)('0' + number % 10);
    while (number /= 10);
    for (*to++ = '\t'; count > 0;) *to++ = digits[--count];
    return to;
}

static void print_match(struct searcher *s, uint64_t start, const char *last_fields) {
    char *end = put_field(put_field(s->name + s->name_length, start), start + s->motif_length);
    *end++ = s->reverse.stream ? '\t' : '\n';
    fwrite(s->name, 1, (size_t)(end - s->name), stdout);
    if (s->reverse.stream) {
        fputs(s->motif, stdout);
        fputs(last_fields, stdout);
    }
    s->found = 1;
}

/* Prints the matches of both strands in the order of their starts. */
static void search_bases(struct searcher *s) {
    struct strand *plus = &s->forward, *minus = &s->reverse;
    plus->count = minus->count = 0;
    check(epsm_stream_feed(plus->stream, s->bases, s->base_count, keep_match, plus));
    if (minus->stream) check(epsm_stream_feed(minus->stream, s->bases, s->base_count, keep_match, minus));
    s->base_count = 0;
    for (size_t p = 0, m = 0; p < plus->count || m < minus->count;) {
        if (m == minus->count || (p < plus->count && plus->starts[p] <= minus->starts[m]))
            print_match(s, plus->starts[p++], "\t0\t+\n");
        else
            print_match(s, minus->starts[m++], "\t0\t-\n");
    }
}

/* Reading FASTA. */

struct reader {
    const char *path;
    uint64_t line, records;
    enum { LINE_START, NAME, IGNORED, SEQUENCE } state;
    struct searcher searcher;
};

static void reject(const struct reader *r, const char *cause) {
    fprintf(stderr, "motif: %s: not FASTA: line %" PRIu64 ": %s\n", r->path, r->line, cause);
    exit(2);
}

static void begin_record(struct reader *r) {
    struct searcher *s = &r->searcher;
    search_bases(s);
    epsm_stream_reset(s->forward.stream);
    epsm_stream_reset(s->reverse.stream);
    s->name_length = 0;
    r->records++;
    r->state = NAME;
}

static void take_base(struct reader *r, int c) {
    struct searcher *s = &r->searcher;
    if (r->records == 0)
        reject(r, c == '@' ? "expected a '>' header; this looks like FASTQ" : "expected a '>' header");
    if (!isalpha(c) && c != '-' && c != '*' && c != '.') {
        char cause[48];
        snprintf(cause, sizeof cause, isprint(c) ? "'%c' is not a base" : "byte 0x%02X is not a base", c);
        reject(r, cause);
    }
    if (s->base_count == BASES) search_bases(s);
    s->bases[s->base_count++] = (unsigned char)c;
    r->state = SEQUENCE;
}

static void take_byte(struct reader *r, int c) {
    struct searcher *s = &r->searcher;
    if (c == '\n' || c == '\r') {
        if (r->state == NAME && s->name_length == 0) /* BED needs a name */
            s->name_length = (size_t)sprintf(s->name, "unnamed_%" PRIu64, r->records);
        r->state = LINE_START;
        r->line += c == '\n';
    } else if (c == ' ' || c == '\t') {
        if (r->state == NAME && s->name_length > 0) r->state = IGNORED; /* the description */
    } else if (r->state == LINE_START && c == '>') {
        begin_record(r);
    } else if (r->state == LINE_START && c == ';') {
        r->state = IGNORED; /* a comment */
    } else if (r->state == NAME) {
        if (c < ' ' || c == 0x7F) reject(r, "the name has a control character; is this UTF-16 with no byte-order mark?");
        if (s->name_length == LONGEST_NAME) reject(r, "the name is longer than 4096 bytes");
        s->name[s->name_length++] = (char)c;
    } else if (r->state != IGNORED) {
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

/* Takes the letters at the front, mostly eight at a time. Returns how many. */
static size_t take_letters(struct searcher *s, const unsigned char *bytes, size_t length) {
    unsigned char *to = s->bases + s->base_count;
    size_t count = 0, most = BASES - s->base_count < length ? BASES - s->base_count : length;
    for (; count + 8 <= most && are_letters(bytes + count); count += 8) memcpy(to + count, bytes + count, 8);
    for (; count < most && (unsigned)((bytes[count] | 0x20) - 'a') < 26; count++) to[count] = bytes[count];
    s->base_count += count;
    return count;
}

static void take_bytes(struct reader *r, const unsigned char *bytes, size_t length) {
    for (size_t at = 0; at < length;) {
        take_byte(r, bytes[at++]);
        if (r->state == SEQUENCE) at += take_letters(&r->searcher, bytes + at, length - at);
        while (r->state == IGNORED && at < length && bytes[at] != '\n' && bytes[at] != '\r') at++;
    }
}

/* Decoding. */

struct utf16 {
    int big_endian;
    uint32_t high_surrogate;
};

static void take_utf16(struct reader *r, struct utf16 *decoder, const unsigned char *bytes, size_t length) {
    static unsigned char utf8[2 * CHUNK];
    size_t count = 0;
    for (size_t at = 0; at + 1 < length; at += 2) {
        uint32_t c = (uint32_t)bytes[at + !decoder->big_endian] << 8 | bytes[at + decoder->big_endian];
        uint32_t high = decoder->high_surrogate;
        decoder->high_surrogate = c >> 10 == 0x36 ? c : 0;
        if (decoder->high_surrogate) continue;
        if (c >> 10 == 0x37) c = high ? 0x10000 + ((high & 0x3FF) << 10 | (c & 0x3FF)) : 0xFFFD;
        int more = (c >= 0x80) + (c >= 0x800) + (c >= 0x10000);
        utf8[count++] = (unsigned char)(more ? 0xFF80 >> more | c >> 6 * more : c);
        while (more-- > 0) utf8[count++] = (unsigned char)(0x80 | (c >> 6 * more & 0x3F));
    }
    take_bytes(r, utf8, count);
    if (length % 2) reject(r, "the file ends in the middle of a UTF-16 character");
}

static void read_file(struct reader *r) {
    FILE *file = strcmp(r->path, "-") == 0 ? stdin : fopen(r->path, "rb");
    if (!file) die(r->path, strerror(errno));
    static unsigned char chunk[CHUNK];
    struct utf16 decoder = {0, 0};
    for (int first = 1, wide = 0; !feof(file) && !ferror(stdout); first = 0) {
        size_t length = fread(chunk, 1, sizeof chunk, file), mark = 0;
        if (ferror(file)) die(r->path, strerror(errno));
        if (first && length >= 2) {
            if (!memcmp(chunk, "\x1F\x8B", 2)) reject(r, "this is gzip; try zcat FILE | motif MOTIF -");
            decoder.big_endian = !memcmp(chunk, "\xFE\xFF", 2);
            wide = decoder.big_endian || !memcmp(chunk, "\xFF\xFE", 2);
            mark = wide ? 2 : length >= 3 && !memcmp(chunk, "\xEF\xBB\xBF", 3) ? 3 : 0;
        }
        if (wide) take_utf16(r, &decoder, chunk + mark, length - mark);
        else take_bytes(r, chunk + mark, length - mark);
    }
    search_bases(&r->searcher);
    fclose(file);
}

/* The command line. */

static int usage(void) {
    fputs("usage: motif [-b] [-d] MOTIF FILE\n"
          "  -b  search both strands, and print the motif, a score of 0 and the strand too\n"
          "  -d  MOTIF is degenerate: N, R, W and the other IUPAC codes stand for bases\n"
          "FILE is FASTA, or - for standard input.\n",
          stderr);
    return 2;
}

/* The reverse complement, letter for letter. A motif with U is taken for RNA. */
static char *other_strand(const char *motif) {
    const char *codes = "ACGTURYSWKMBDHVN";
    const char *complements = strpbrk(motif, "Uu") ? "UGCAAYRSWMKVHDBN" : "TGCAAYRSWMKVHDBN";
    size_t length = strlen(motif);
    char *other = calloc(length + 1, 1);
    if (!other) check(EPSM_ERROR_NO_MEMORY);
    for (size_t i = 0; i < length; i++) {
        const char *code = strchr(codes, toupper((unsigned char)motif[i]));
        if (!code) die(motif, "-b needs a motif of nucleotides");
        other[length - 1 - i] = complements[code - codes];
    }
    return other;
}

static epsm_stream *open_strand(const char *motif, int degenerate, int reverse) {
    epsm_pattern *pattern;
    epsm_stream *stream;
    if (degenerate) {
        size_t at;
        uint32_t syntax = reverse ? EPSM_SYNTAX_DNA_REVERSE : EPSM_SYNTAX_DNA;
        epsm_status status = epsm_compile_syntax(motif, strlen(motif), syntax, 0, &pattern, &at);
        if (status == EPSM_ERROR_SYNTAX) {
            char cause[64];
            snprintf(cause, sizeof cause, "'%c' at offset %d is no IUPAC code", motif[at], (int)at);
            die(motif, cause);
        }
        check(status);
    } else {
        char *other = reverse ? other_strand(motif) : NULL;
        check(epsm_compile(other ? other : motif, strlen(motif), EPSM_IGNORE_ASCII_CASE, &pattern));
        free(other);
    }
    check(epsm_stream_open(pattern, &stream));
    epsm_free(pattern);
    return stream;
}

int main(int argc, char **argv) {
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
#endif
    int both = 0, degenerate = 0;
    for (int option; (option = getopt(argc, argv, "bd")) != -1;) {
        if (option == 'b') both = 1;
        else if (option == 'd') degenerate = 1;
        else return usage();
    }
    if (argc - optind != 2) return usage();

    static struct reader r;
    struct searcher *s = &r.searcher;
    s->motif = argv[optind];
    s->motif_length = strlen(s->motif);
    for (const char *c = s->motif; *c; c++)
        if (!isalpha((unsigned char)*c)) die(s->motif, "a motif has only letters");
    s->forward.stream = open_strand(s->motif, degenerate, 0);
    if (both) s->reverse.stream = open_strand(s->motif, degenerate, 1);

    r.path = argv[optind + 1];
    r.line = 1;
    read_file(&r);
    epsm_stream_free(s->forward.stream);
    epsm_stream_free(s->reverse.stream);

    if (fflush(stdout) != 0 || ferror(stdout)) die("cannot write", strerror(errno));
    if (!s->found && !degenerate && r.records > 0 && strspn(s->motif, "ACGTUacgtu") < s->motif_length)
        fprintf(stderr, "motif: no match for %s letter for letter; if it has IUPAC codes, try -d\n", s->motif);
    return 0;
}
