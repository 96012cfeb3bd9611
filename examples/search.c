/* Prints the offset of every occurrence of a pattern in a file, or of a list of them, or their number.
 * Reads through a stream, so pipes and files of any size take constant memory.
 * Exits with 0, found or not, or with 2 after an error. */
#define _POSIX_C_SOURCE 200809L
#define _FILE_OFFSET_BITS 64
#define PROGRAM "search"

#include "input.h"

#include <epsm.h>
#include <unistd.h>

/* What is looked for, and how. */
struct job {
    int counting, hex, whole_lines;
    uint32_t flags;
    const char *list; /* the file of patterns, or NULL for one on the command line */
    /* For each pattern, its line in that file, and its bytes or with -x, its compiled form. */
    size_t count, capacity;
    struct member {
        uint64_t line;
        const char *bytes;
        size_t length;
        epsm_pattern *compiled;
    } *members;
    uint64_t matches;
};

static void check(epsm_status status) {
    if (status < 0) die("cannot search: %s", epsm_status_message(status));
}

/* Compiling. */

/* Says what is wrong with a pattern, and in which line if it is from a list. */
static void complain(const struct job *job, uint64_t line, const char *cause) {
    fputs(PROGRAM ": ", stderr);
    if (job->list) fprintf(stderr, "%s: line %" PRIu64 ": ", job->list, line);
    fputs(cause, stderr);
}

/* Shows the line of a source that has the offset `at`, with a mark under that character. */
static void point_at(const char *source, size_t length, size_t at) {
    size_t first = at, end = at;
    while (first > 0 && source[first - 1] != '\n') first--;
    while (end < length && source[end] != '\n') end++;
    fprintf(stderr, ", at offset %" PRIu64 "\n  %.*s\n  ", (uint64_t)at, (int)(end - first), source + first);
    for (size_t i = first; i < at; i++)
        if ((source[i] & 0xC0) != 0x80) fputc(source[i] == '\t' ? '\t' : ' ', stderr);
    fputc('^', stderr);
}

/* Returns NULL for a line of a list that has only white space or a comment. */
static epsm_pattern *compile_hex(const struct job *job, const char *source, size_t length, uint64_t line) {
    epsm_pattern *pattern;
    size_t at;
    uint32_t flags = job->flags & (EPSM_IGNORE_ASCII_CASE | EPSM_NON_OVERLAPPING);
    epsm_status status = epsm_compile_syntax(source, length, EPSM_SYNTAX_HEX, flags, &pattern, &at);
    if (status == EPSM_OK || (status == EPSM_ERROR_EMPTY_PATTERN && job->list)) return pattern;
    const char *cause = epsm_syntax_message(source, length, EPSM_SYNTAX_HEX);
    complain(job, line, cause ? cause : epsm_status_message(status));
    if (status == EPSM_ERROR_SYNTAX) point_at(source, length, at);
    fputc('\n', stderr);
    exit(2);
}

static void add_member(void *context, const char *bytes, size_t length, uint64_t line) {
    struct job *job = context;
    epsm_pattern *compiled = job->hex ? compile_hex(job, bytes, length, line) : NULL;
    if (job->hex && !compiled) return;
    if ((compiled ? epsm_pattern_length(compiled) : length) > EPSM_MAX_SET_PATTERN_LENGTH) {
        complain(job, line, "the pattern is longer than 65536 bytes\n");
        exit(2);
    }
    job->members = grow(job->members, &job->capacity, job->count + 1, sizeof *job->members);
    job->members[job->count++] = (struct member){line, bytes, length, compiled};
}

/* Names the first pattern that is not UTF-8. The library can tell, if it is asked about each. */
static void refuse_encoding(const struct job *job) {
    for (const struct member *member = job->members; member < job->members + job->count; member++) {
        epsm_set *set;
        epsm_status status = epsm_set_compile(&member->bytes, &member->length, 1, EPSM_IGNORE_CASE, &set);
        epsm_set_free(set);
        if (status != EPSM_ERROR_INVALID_ARGUMENT) continue;
        complain(job, member->line, "with -u, a pattern must be UTF-8\n");
        exit(2);
    }
}

/* Frees a set, and returns one whose matches are whole lines. */
static epsm_set *for_whole_lines(epsm_set *set) {
    uint8_t before[32] = {0}, after[32] = {0};
    before['\n' / 8] = 1 << '\n' % 8;
    after['\n' / 8] = 1 << '\n' % 8 | 1 << '\r' % 8;
    epsm_set *lines;
    check(epsm_set_compile_delimited(set, before, after, &lines));
    epsm_set_free(set);
    return lines;
}

static epsm_set *compile_set(const struct job *job) {
    const char **literals = calloc(job->count + 1, sizeof *literals);
    size_t *lengths = calloc(job->count + 1, sizeof *lengths);
    epsm_pattern **patterns = calloc(job->count + 1, sizeof *patterns);
    if (!literals || !lengths || !patterns) die("out of memory");
    for (size_t i = 0; i < job->count; i++) {
        literals[i] = job->members[i].bytes;
        lengths[i] = job->members[i].length;
        patterns[i] = job->members[i].compiled;
    }
    epsm_set *set;
    /* Compiled patterns bring their own case rule. */
    epsm_status status =
        job->hex ? epsm_set_compile_patterns(patterns, job->count, job->flags & ~EPSM_IGNORE_ASCII_CASE, &set)
                 : epsm_set_compile(literals, lengths, job->count, job->flags, &set);
    if (status == EPSM_ERROR_INVALID_ARGUMENT) refuse_encoding(job);
    check(status);
    for (size_t i = 0; i < job->count; i++) epsm_free(patterns[i]);
    free(literals);
    free(lengths);
    free(patterns);
    return job->whole_lines ? for_whole_lines(set) : set;
}

/* Searching. A callback that returns non-zero stops the search. */

static int on_match(uint64_t offset, void *context) {
    struct job *job = context;
    job->matches++;
    return !job->counting && printf("%" PRIu64 "\n", offset) < 0;
}

static int on_set_match(size_t index, uint64_t start, uint64_t end, void *context) {
    struct job *job = context;
    (void)end;
    if (job->counting || !job->list) return on_match(start, job);
    return printf("%" PRIu64 "\t%" PRIu64 "\n", start, job->members[index].line) < 0;
}

/* Like read_bytes, with a warning if the bytes are not the text that the user has in mind. */
static int read_chunk(const struct job *job, struct input *in) {
    static const char *const names[] = {NULL, "gzip", "UTF-16", "UTF-16", "UTF-32"};
    int has_more = read_bytes(in);
    if (in->chunks == 1 && !job->hex && names[in->encoding])
        warn("warning: %s looks like %s; its bytes are searched as they are", in->path, names[in->encoding]);
    return has_more;
}

static void search_for_one(struct job *job, const char *wanted, const char *path) {
    epsm_pattern *pattern;
    epsm_stream *stream;
    if (job->hex) pattern = compile_hex(job, wanted, strlen(wanted), 0);
    else check(epsm_compile(wanted, strlen(wanted), job->flags, &pattern));
    check(epsm_stream_open(pattern, &stream));
    epsm_free(pattern); /* the stream has its own copy */

    struct input *in = open_input(path);
    epsm_status status = EPSM_OK;
    while (status == EPSM_OK && read_chunk(job, in))
        status = epsm_stream_feed(stream, in->bytes, in->length, on_match, job);
    check(status);
    close_input(in);
    epsm_stream_free(stream);
}

static void search_for_members(struct job *job, const char *path) {
    epsm_set *set = compile_set(job);
    epsm_set_stream *stream;
    check(epsm_set_stream_open(set, &stream));
    epsm_set_free(set); /* the stream keeps the tables alive */

    struct input *in = open_input(path);
    epsm_status status = EPSM_OK;
    while (status == EPSM_OK && read_chunk(job, in))
        status = epsm_set_stream_feed(stream, in->bytes, in->length, on_set_match, job);
    check(status);
    check(epsm_set_stream_finish(stream, on_set_match, job));
    close_input(in);
    epsm_set_stream_free(stream);
}

static int usage(void) {
    fputs("usage: search [-c] [-i] [-l] [-o] [-u] [-v] [-w] [-x] [--] PATTERN FILE\n"
          "       search [-c] [-i] [-l] [-o] [-u] [-v] [-w] [-x] -f LIST FILE\n"
          "  -c  print the count, not the offsets\n"
          "  -f  take a pattern from each line of LIST, and print its line number after each offset\n"
          "  -i  ignore ASCII case\n"
          "  -l  match whole lines only, as grep -x does\n"
          "  -o  take the leftmost match, the longest there, and go on from its end, as grep -o does\n"
          "  -u  ignore case in any script; patterns and text are UTF-8\n"
          "  -v  name the vector backend on standard error\n"
          "  -w  match whole words only\n"
          "  -x  patterns are hex, as in YARA: '48 (8B|89) [4] 4?'\n"
          "FILE or LIST may be - for standard input.\n",
          stderr);
    return 2;
}

int main(int argc, char **argv) {
    use_binary_streams();
    struct job job = {0};
    int verbose = 0;
    for (int option; (option = getopt(argc, argv, "cf:ilouvwx")) != -1;) {
        if (option == 'c') job.counting = 1;
        else if (option == 'f' && !job.list) job.list = optarg;
        else if (option == 'i') job.flags |= EPSM_IGNORE_ASCII_CASE;
        else if (option == 'l') job.whole_lines = 1;
        else if (option == 'o') job.flags |= EPSM_NON_OVERLAPPING;
        else if (option == 'u') job.flags |= EPSM_IGNORE_CASE;
        else if (option == 'v') verbose = 1;
        else if (option == 'w') job.flags |= EPSM_WHOLE_WORDS;
        else if (option == 'x') job.hex = 1;
        else return usage();
    }
    if (argc - optind != (job.list ? 1 : 2)) return usage();
    if (job.hex && job.flags & EPSM_IGNORE_CASE) die("-u is for text: with -x, take -i");
    if (job.whole_lines) job.flags |= EPSM_NON_OVERLAPPING; /* a line counts once, however often it is listed */
    const char *wanted = argv[optind], *path = argv[argc - 1];
    if (verbose) fprintf(stderr, "libepsm %s on %s\n", epsm_version(), epsm_backend_name(NULL));

    if (job.list) {
        if (!strcmp(job.list, "-") && !strcmp(path, "-")) die("LIST and FILE cannot both be standard input");
        char *lines = read_lines(job.list, add_member, &job);
        if (job.count == 0) warn("warning: %s has no patterns", job.list);
        search_for_members(&job, path);
        free(lines);
    } else if (job.whole_lines || job.flags & (EPSM_WHOLE_WORDS | EPSM_IGNORE_CASE)) { /* only a set has these */
        add_member(&job, wanted, strlen(wanted), 0);
        search_for_members(&job, path);
    } else {
        search_for_one(&job, wanted, path);
    }
    free(job.members);

    if (job.counting) printf("%" PRIu64 "\n", job.matches);
    finish_output();
    return 0;
}
