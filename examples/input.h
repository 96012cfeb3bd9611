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

static inline void print_message(const char *format, va_list arguments) {
    fputs(PROGRAM ": ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

/* Prints a message, and goes on. */
static inline void warn(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_message(format, arguments);
    va_end(arguments);
}

/* Prints a message, and exits with 2. */
static inline void die(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_message(format, arguments);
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

/* Lengthens a string, which may be NULL. */
static inline char *append(char *string, const char *more, size_t length) {
    size_t old = string ? strlen(string) : 0;
    string = grow(string, &(size_t){0}, old + length + 1, 1);
    memcpy(string + old, more, length);
    string[old + length] = '\0';
    return string;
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

/* Whether a character or a byte is one that text does not have. */
static inline int is_control(uint32_t c) {
    return c < ' ' && c != '\t' && c != '\n' && c != '\r';
}

/* The code unit of so many bytes at an offset in the first chunk. */
static inline uint32_t unit_at(const struct input *in, size_t at, size_t width, int is_big_endian) {
    uint32_t unit = 0;
    for (size_t i = 0; i < width; i++) unit = unit << 8 | in->raw[at + (is_big_endian ? i : width - 1 - i)];
    return unit;
}

static inline int looks_like_utf32(const struct input *in, int is_big_endian) {
    for (size_t at = 0; at + 4 <= in->length; at += 4) {
        uint32_t c = unit_at(in, at, 4, is_big_endian);
        if (is_control(c) || c > 0x10FFFF) return 0;
    }
    return in->length >= 8 && in->length % 4 == 0;
}

/* How much speaks for UTF-16 of one byte order in a file without a mark, or 0 if it is none. Read as bytes, most
 * alphabets then have a control character for each letter, and a line end in any script has a zero. */
static inline size_t signs_of_utf16(const struct input *in, int is_big_endian) {
    size_t units = in->length / 2, with_control = 0, line_ends = 0;
    uint32_t c = 0;
    for (size_t i = 0; i < units; i++) {
        c = unit_at(in, 2 * i, 2, is_big_endian);
        if (is_control(c)) return 0;
        with_control += (size_t)is_control(c >> 8);
        line_ends += c == '\n' || c == '\r';
    }
    /* Bytes may have a zero after a line end too, but their last line end is then half of a character. */
    int has_lines = line_ends > 0 && in->length % 2 == 0 && (in->raw[in->length - 1] != '\n' || c == '\n');
    int has_letters = 2 * with_control > units && (units > 1 || (c < 0x100 && in->length == 2));
    return has_lines || has_letters ? with_control + 2 * line_ends : 0;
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
    if (looks_like_utf32(in, 0) || looks_like_utf32(in, 1)) {
        in->encoding = UTF32;
        return;
    }
    size_t little = signs_of_utf16(in, 0), big = signs_of_utf16(in, 1);
    if (little + big > 0) in->encoding = little >= big ? UTF16_LITTLE : UTF16_BIG;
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

/* The length of the line end that some text begins with, or 0. Converting CRLF twice gives CR CR LF. */
static inline size_t line_end_at(const char *text, size_t length) {
    size_t returns = 0;
    while (returns < length && returns < 3 && text[returns] == '\r') returns++;
    return returns < length && text[returns] == '\n' ? returns + 1 : returns > 0;
}

/* Gives `take` each line of a text file that is not empty, with its number and without its end. A byte-order
 * mark begins a new line, since it shows where files were joined. The lines stay valid until the result is freed. */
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

    uint64_t number = 1;
    for (size_t first = 0, at = 0; at <= length; at++) {
        size_t line_end = line_end_at(text + at, length - at);
        size_t mark = length - at >= 3 && memcmp(text + at, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
        if (at < length && !line_end && !mark) continue;
        if (at > first) take(context, text + first, at - first, number);
        if (at == length) break;
        number += line_end > 0;
        first = at + line_end + mark;
        at = first - 1;
    }
    return text;
}

#endif
