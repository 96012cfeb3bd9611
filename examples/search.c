/* Prints the offset of every occurrence of a pattern in a file, or their number.
 * Reads through a stream, so pipes and files of any size take constant memory.
 * Exits with 0, found or not, or with 2 after an error. */
#define _POSIX_C_SOURCE 200809L
#define _FILE_OFFSET_BITS 64

#include <epsm.h>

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

static void die(const char *subject, const char *cause) {
    fprintf(stderr, "search: %s: %s\n", subject, cause);
    exit(2);
}

static void check(epsm_status status) {
    if (status < 0) die("cannot search", epsm_status_message(status));
}

static int usage(void) {
    fputs("usage: search [-c] [-i] [-v] [-x] [--] PATTERN FILE\n"
          "  -c  print the count, not the offsets\n"
          "  -i  ignore ASCII case\n"
          "  -v  name the vector backend on standard error\n"
          "  -x  PATTERN is hex, where ? is any digit: '48 8B ?? 4?'\n"
          "FILE may be - for standard input.\n",
          stderr);
    return 2;
}

static int count_match(uint64_t offset, void *count) {
    (void)offset;
    ++*(uint64_t *)count;
    return 0;
}

static int print_match(uint64_t offset, void *unused) {
    (void)unused;
    return printf("%" PRIu64 "\n", offset) < 0; /* non-zero stops the search */
}

/* In these formats, the bytes are not the text that the user has in mind. */
static const char *disguise(const unsigned char *b, size_t length) {
    if (length < 2) return NULL;
    if (b[0] == 0x1F && b[1] == 0x8B) return "gzip";
    if ((b[0] == 0xFF && b[1] == 0xFE) || (b[0] == 0xFE && b[1] == 0xFF)) return "UTF-16";
    /* Without a byte-order mark, every other byte of Latin text is zero. */
    if (length < 8) return NULL;
    for (size_t i = 1; i < 8; i++)
        if (!b[i] == !b[i - 1]) return NULL;
    return "UTF-16";
}

static epsm_pattern *compile_hex(const char *source, uint32_t flags) {
    epsm_pattern *pattern;
    size_t at;
    epsm_status status = epsm_compile_syntax(source, strlen(source), EPSM_SYNTAX_HEX, flags, &pattern, &at);
    if (status == EPSM_ERROR_SYNTAX) {
        fprintf(stderr, "search: expected a hex digit or ? at offset %" PRIu64 "\n  %s\n  %*s^\n",
                (uint64_t)at, source, (int)at, "");
        exit(2);
    }
    check(status);
    return pattern;
}

int main(int argc, char **argv) {
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
#endif
    int counting = 0, verbose = 0, hex = 0;
    uint32_t flags = 0;
    for (int option; (option = getopt(argc, argv, "civx")) != -1;) {
        if (option == 'c') counting = 1;
        else if (option == 'i') flags |= EPSM_IGNORE_ASCII_CASE;
        else if (option == 'v') verbose = 1;
        else if (option == 'x') hex = 1;
        else return usage();
    }
    if (argc - optind != 2) return usage();
    const char *wanted = argv[optind], *path = argv[optind + 1];

    epsm_pattern *pattern;
    epsm_stream *stream;
    if (hex) pattern = compile_hex(wanted, flags);
    else check(epsm_compile(wanted, strlen(wanted), flags, &pattern));
    check(epsm_stream_open(pattern, &stream));
    if (verbose) fprintf(stderr, "libepsm %s on %s\n", epsm_version(), epsm_backend_name(pattern));
    epsm_free(pattern); /* the stream has its own copy */

    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    if (!file) die(path, strerror(errno));

    static unsigned char chunk[1 << 16];
    uint64_t count = 0;
    epsm_status status = EPSM_OK;
    for (int first = 1; status == EPSM_OK && !feof(file); first = 0) {
        size_t length = fread(chunk, 1, sizeof chunk, file);
        if (ferror(file)) die(path, strerror(errno));
        const char *format = first && !hex ? disguise(chunk, length) : NULL;
        if (format)
            fprintf(stderr, "search: warning: %s looks like %s; its bytes are searched as they are\n",
                    path, format);
        status = epsm_stream_feed(stream, chunk, length, counting ? count_match : print_match, &count);
    }
    check(status);
    epsm_stream_free(stream);
    fclose(file);

    if (counting) printf("%" PRIu64 "\n", count);
    if (fflush(stdout) != 0 || ferror(stdout)) die("cannot write", strerror(errno));
    return 0;
}
