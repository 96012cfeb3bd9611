/* Reading files, for the examples: as they are, or as text the way people save it.
 * The file that includes this defines PROGRAM, the name that its messages begin with. */
#ifndef INPUT_H
#define INPUT_H

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

/* Prints a message, and exits with 2. */
static inline void die(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs(PROGRAM ": ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(2);
}

/* Makes room for at least `count` items in an array that has room for `*capacity`. */
static inline void *grow(void *array, size_t *capacity, size_t count, size_t item_size) {
    if (count <= *capacity) return array;
    *capacity = 2 * count;
    array = count <= SIZE_MAX / 2 / item_size ? realloc(array, *capacity * item_size) : NULL;
    if (!array) die("out of memory");
    return array;
}

/* Keeps Windows from changing line ends. */
static inline void use_binary_streams(void) {
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
#endif
}

static inline void finish_output(void) {
    if (fflush(stdout) != 0 || ferror(stdout)) die("cannot write: %s", strerror(errno));
}

enum { CHUNK = 1 << 16 };

enum encoding { PLAIN, GZIP, UTF16_LITTLE, UTF16_BIG, UTF32 };

struct input {
    const char *path;
    FILE *file;
    /* The latest chunk, and how many have been read. */
    unsigned char *bytes;
    size_t length;
    uint64_t chunks;
    /* What the first chunk looks like, and the length of its byte-order mark. */
    enum encoding encoding;
    size_t mark;
    uint32_t high_surrogate;
    unsigned char raw[CHUNK], decoded[2 * CHUNK];
};

/* The path - is standard input. */
static inline struct input *open_input(const char *path) {
    struct input *in = calloc(1, sizeof *in);
    if (!in) die("out of memory");
    in->path = path;
    in->file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    if (!in->file) die("%s: %s", path, strerror(errno));
    return in;
}

static inline void close_input(struct input *in) {
    if (in->file != stdin) fclose(in->file);
    free(in);
}

static inline int begins_with(const struct input *in, const char *bytes, size_t length) {
    return in->length >= length && memcmp(in->raw, bytes, length) == 0;
}

static inline void guess_encoding(struct input *in) {
    static const struct {
        const char *bytes;
        size_t length;
        enum encoding encoding;
    } marks[] = {{"\xEF\xBB\xBF", 3, PLAIN}, {"\x1F\x8B", 2, GZIP},         {"\xFF\xFE\0\0", 4, UTF32},
                 {"\0\0\xFE\xFF", 4, UTF32}, {"\xFF\xFE", 2, UTF16_LITTLE}, {"\xFE\xFF", 2, UTF16_BIG}};
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++) {
        if (!begins_with(in, marks[i].bytes, marks[i].length)) continue;
        in->encoding = marks[i].encoding;
        in->mark = marks[i].length;
        return;
    }
    /* Without a mark, every other byte of Latin text in UTF-16 is zero. */
    if (in->length < 8) return;
    for (size_t i = 1; i < 8; i++)
        if (!in->raw[i] == !in->raw[i - 1]) return;
    in->encoding = in->raw[0] ? UTF16_LITTLE : UTF16_BIG;
}

/* Reads the next chunk as it is. Returns 0 at the end of the file. */
static inline int read_bytes(struct input *in) {
    in->bytes = in->raw;
    in->length = feof(in->file) ? 0 : fread(in->raw, 1, CHUNK, in->file);
    if (ferror(in->file)) die("%s: %s", in->path, strerror(errno));
    if (in->chunks++ == 0) guess_encoding(in);
    return in->length > 0;
}

/* A pair of surrogates may straddle two chunks. A character cannot, since CHUNK is even. */
static inline void decode_utf16(struct input *in) {
    if (in->length % 2) die("%s: the file ends in the middle of a UTF-16 character", in->path);
    size_t count = 0, big = in->encoding == UTF16_BIG;
    for (size_t at = 0; at < in->length; at += 2) {
        uint32_t c = (uint32_t)in->bytes[at + !big] << 8 | in->bytes[at + big], high = in->high_surrogate;
        in->high_surrogate = c >> 10 == 0x36 ? c : 0;
        if (in->high_surrogate) continue;
        if (c >> 10 == 0x37) c = high ? 0x10000 + ((high & 0x3FF) << 10 | (c & 0x3FF)) : 0xFFFD;
        int more = (c >= 0x80) + (c >= 0x800) + (c >= 0x10000);
        in->decoded[count++] = (unsigned char)(more ? 0xFF80 >> more | c >> 6 * more : c);
        while (more-- > 0) in->decoded[count++] = (unsigned char)(0x80 | (c >> 6 * more & 0x3F));
    }
    in->bytes = in->decoded;
    in->length = count;
}

/* Like read_bytes, but leaves out a byte-order mark, and turns UTF-16 into UTF-8. */
static inline int read_text(struct input *in) {
    if (!read_bytes(in)) return 0;
    if (in->encoding == GZIP) die("%s: this is gzip; unpack it with zcat, and give - as the file", in->path);
    if (in->encoding == UTF32) die("%s: this is UTF-32; save it as UTF-8", in->path);
    if (in->chunks == 1) {
        in->bytes += in->mark;
        in->length -= in->mark;
    }
    if (in->encoding != PLAIN) decode_utf16(in);
    return 1;
}

/* Gives `take` each line of a text file that is not empty, with its number and without its end.
 * Lines end in LF or CRLF, or in CR if the file has no LF. They stay valid until the result is freed. */
static inline char *read_lines(const char *path, void (*take)(void *, const char *, size_t, uint64_t),
                               void *context) {
    struct input *in = open_input(path);
    size_t length = 0, capacity = 0;
    char *text = grow(NULL, &capacity, 1, 1);
    for (; read_text(in); length += in->length) {
        text = grow(text, &capacity, length + in->length, 1);
        memcpy(text + length, in->bytes, in->length);
    }
    close_input(in);

    char separator = length > 0 && memchr(text, '\n', length) ? '\n' : '\r';
    uint64_t number = 1;
    for (size_t first = 0, end; first < length; first = end + 1, number++) {
        const char *found = memchr(text + first, separator, length - first);
        end = found ? (size_t)(found - text) : length;
        size_t kept = end - first - (end > first && text[end - 1] == '\r');
        if (kept > 0) take(context, text + first, kept, number);
    }
    return text;
}

#endif
