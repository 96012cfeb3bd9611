/* Everything that has been released. This stops compiling or linking when a
 * function, type or constant is removed or changed. Add to it; never edit a line. */
#include <epsm.h>

#define CONSTANT(name, value) typedef char name##_is_unchanged[(name) == (value) ? 1 : -1]
#define FUNCTION(result, name, parameters) result(*released_##name) parameters = name

CONSTANT(EPSM_VERSION_MAJOR, 1);
CONSTANT(EPSM_VERSION_MINOR, +EPSM_VERSION_MINOR); /* these two need only exist */
CONSTANT(EPSM_VERSION_PATCH, +EPSM_VERSION_PATCH);
CONSTANT(EPSM_MAX_PATTERN_LENGTH, 1L << 30);
CONSTANT(EPSM_IGNORE_ASCII_CASE, 1);
CONSTANT(EPSM_NON_OVERLAPPING, 2);
CONSTANT(EPSM_ALGORITHM_AUTO, 0);
CONSTANT(EPSM_ALGORITHM_PAPER, 1);
CONSTANT(EPSM_ALGORITHM_A, 2);
CONSTANT(EPSM_ALGORITHM_B, 3);
CONSTANT(EPSM_ALGORITHM_C, 4);
CONSTANT(EPSM_BACKEND_AUTO, 0);
CONSTANT(EPSM_BACKEND_PORTABLE, 1);
CONSTANT(EPSM_BACKEND_SSE42, 2);
CONSTANT(EPSM_BACKEND_AVX2, 3);
CONSTANT(EPSM_BACKEND_AVX512, 4);
CONSTANT(EPSM_BACKEND_NEON, 5);
CONSTANT(EPSM_OK, 0);
CONSTANT(EPSM_STOPPED, 1);
CONSTANT(EPSM_NOT_FOUND, 2);
CONSTANT(EPSM_ERROR_NULL, -1);
CONSTANT(EPSM_ERROR_EMPTY_PATTERN, -2);
CONSTANT(EPSM_ERROR_INVALID_ARGUMENT, -3);
CONSTANT(EPSM_ERROR_UNSUPPORTED, -4);
CONSTANT(EPSM_ERROR_NO_MEMORY, -5);
CONSTANT(EPSM_ERROR_PATTERN_TOO_LONG, -6);
CONSTANT(EPSM_ERROR_INTERNAL, -7);
CONSTANT(EPSM_ERROR_SYNTAX, -8);
CONSTANT(EPSM_MAX_CLASS_PATTERN_LENGTH, 1024);
CONSTANT(EPSM_SYNTAX_HEX, 1);
CONSTANT(EPSM_SYNTAX_DNA, 2);
CONSTANT(EPSM_SYNTAX_DNA_REVERSE, 3);

typedef struct epsm_pattern pattern;
typedef struct epsm_stream stream;
typedef int (*callback)(uint64_t, void *);
epsm_pattern *released_pattern = (pattern *)0;
epsm_stream *released_stream = (stream *)0;
epsm_status *released_status = (int32_t *)0;
epsm_match_fn released_callback = (callback)0;

FUNCTION(int32_t, epsm_compile, (const void *, size_t, uint32_t, pattern **));
FUNCTION(int32_t, epsm_compile_with, (const void *, size_t, uint32_t, uint32_t, uint32_t, pattern **));
FUNCTION(void, epsm_free, (pattern *));
FUNCTION(int32_t, epsm_search, (const pattern *, const void *, size_t, callback, void *));
FUNCTION(int32_t, epsm_count, (const pattern *, const void *, size_t, size_t *));
FUNCTION(int32_t, epsm_find, (const pattern *, const void *, size_t, size_t *));
FUNCTION(int32_t, epsm_rfind, (const pattern *, const void *, size_t, size_t *));
FUNCTION(int32_t, epsm_find_all,
         (const pattern *, const void *, size_t, size_t *, size_t *, size_t, size_t *));
FUNCTION(void *, epsm_memmem, (const void *, size_t, const void *, size_t));
FUNCTION(int32_t, epsm_stream_open, (const pattern *, stream **));
FUNCTION(int32_t, epsm_stream_feed, (stream *, const void *, size_t, callback, void *));
FUNCTION(void, epsm_stream_reset, (stream *));
FUNCTION(void, epsm_stream_free, (stream *));
FUNCTION(const char *, epsm_status_message, (int32_t));
FUNCTION(const char *, epsm_backend_name, (const pattern *));
FUNCTION(const char *, epsm_version, (void));
FUNCTION(int32_t, epsm_compile_classes, (const uint8_t *, size_t, uint32_t, pattern **));
FUNCTION(int32_t, epsm_compile_syntax, (const char *, size_t, uint32_t, uint32_t, pattern **, size_t *));
FUNCTION(size_t, epsm_pattern_length, (const pattern *));
FUNCTION(int32_t, epsm_match_rows,
         (const pattern *, const void *, size_t, const void *, size_t, size_t, uint8_t *));

CONSTANT(EPSM_PREFER_FIRST, 4);
CONSTANT(EPSM_WHOLE_WORDS, 8);
CONSTANT(EPSM_MAX_SET_PATTERN_LENGTH, 65536);

typedef struct epsm_set set;
typedef struct epsm_set_stream set_stream;
typedef struct epsm_set_match set_match;
typedef struct epsm_set_cursor set_cursor;
typedef int (*set_callback)(size_t, uint64_t, uint64_t, void *);
epsm_set *released_set = (set *)0;
epsm_set_stream *released_set_stream = (set_stream *)0;
epsm_set_match_fn released_set_callback = (set_callback)0;
typedef char set_match_is_unchanged[sizeof(epsm_set_match) == 3 * sizeof(size_t) && offsetof(set_match, index) == 0 &&
                                            offsetof(set_match, end) == 2 * sizeof(size_t) &&
                                            offsetof(set_match, start) == sizeof(size_t)
                                        ? 1
                                        : -1];
typedef char set_cursor_is_unchanged[sizeof(epsm_set_cursor) == 2 * sizeof(size_t) ? 1 : -1];

FUNCTION(int32_t, epsm_set_compile, (const char *const *, const size_t *, size_t, uint32_t, set **));
FUNCTION(int32_t, epsm_set_compile_patterns, (pattern *const *, size_t, uint32_t, set **));
FUNCTION(void, epsm_set_free, (set *));
FUNCTION(int32_t, epsm_set_search, (const set *, const void *, size_t, set_callback, void *));
FUNCTION(int32_t, epsm_set_count, (const set *, const void *, size_t, uint64_t *));
FUNCTION(int32_t, epsm_set_find, (const set *, const void *, size_t, set_match *));
FUNCTION(int32_t, epsm_set_find_all,
         (const set *, const void *, size_t, set_cursor *, set_match *, size_t, size_t *));
FUNCTION(int32_t, epsm_set_match_rows,
         (const set *, const void *, size_t, const void *, size_t, size_t, uint8_t *));
FUNCTION(int32_t, epsm_set_stream_open, (const set *, set_stream **));
FUNCTION(int32_t, epsm_set_stream_feed, (set_stream *, const void *, size_t, set_callback, void *));
FUNCTION(int32_t, epsm_set_stream_finish, (set_stream *, set_callback, void *));
FUNCTION(void, epsm_set_stream_free, (set_stream *));

FUNCTION(int32_t, epsm_compile_mismatches, (const pattern *, size_t, const uint8_t *, pattern **));
FUNCTION(int32_t, epsm_distance, (const pattern *, const void *, size_t, size_t *));
FUNCTION(const char *, epsm_syntax_message, (const char *, size_t, uint32_t));

FUNCTION(int32_t, epsm_match_arrow,
         (const pattern *, const struct ArrowSchema *, const struct ArrowArray *, uint8_t *));
FUNCTION(int32_t, epsm_set_match_arrow,
         (const set *, const struct ArrowSchema *, const struct ArrowArray *, uint8_t *));

CONSTANT(EPSM_IGNORE_CASE, 512);
CONSTANT(EPSM_WORD_BOUNDARIES, 1024);

typedef int (*row_callback)(size_t, size_t, size_t, size_t, void *);
epsm_set_row_match_fn released_row_callback = (row_callback)0;

FUNCTION(int32_t, epsm_set_compile_delimited, (const set *, const uint8_t *, const uint8_t *, set **));
FUNCTION(int32_t, epsm_set_stream_flush, (set_stream *, set_callback, void *, uint64_t *));
FUNCTION(int32_t, epsm_set_search_rows,
         (const set *, const void *, size_t, const void *, size_t, size_t, row_callback, void *));
FUNCTION(int32_t, epsm_set_search_arrow,
         (const set *, const struct ArrowSchema *, const struct ArrowArray *, row_callback, void *));

typedef struct epsm_list list;
typedef char list_is_unchanged[sizeof(epsm_list) == 3 * sizeof(size_t) && offsetof(list, values) == 0 &&
                                       offsetof(list, length) == sizeof(size_t) &&
                                       offsetof(list, capacity) == 2 * sizeof(size_t) &&
                                       sizeof *((list *)0)->values == 8
                                   ? 1
                                   : -1];

FUNCTION(int, epsm_list_add_offset, (uint64_t, void *));
FUNCTION(int, epsm_list_add_match, (size_t, uint64_t, uint64_t, void *));
FUNCTION(int, epsm_list_add_row_match, (size_t, size_t, size_t, size_t, void *));
FUNCTION(void, epsm_list_free, (list *));
FUNCTION(int32_t, epsm_set_compile_rows, (const void *, size_t, const void *, size_t, size_t, uint32_t, set **, size_t *));
FUNCTION(void *, epsm_memcasemem, (const void *, size_t, const void *, size_t));

CONSTANT(EPSM_ERROR_BAD_SAVED_SET, -9);

FUNCTION(int32_t, epsm_set_save, (const set *, void *, size_t, size_t *));
FUNCTION(int32_t, epsm_set_load, (const void *, size_t, set **, int *));
FUNCTION(size_t, epsm_set_length, (const set *));
FUNCTION(size_t, epsm_set_memory_usage, (const set *));

int main(void) {
    return released_epsm_version()[0] != '1';
}
