/*
 * libepsm: exact substring search on SIMD, in linear time for any literal.
 * SPDX-License-Identifier: MIT
 *
 * Patterns and texts are plain bytes at any alignment, with no terminator or
 * padding, and no byte outside them is read. Offsets are where matches start,
 * in ascending order, overlapping ones included unless a flag says otherwise.
 *
 * A NULL text of length 0 is an empty text. Any other NULL gives
 * EPSM_ERROR_NULL unless the function says otherwise. A search never allocates,
 * locks or prints, though its callback may, as those that fill an epsm_list do.
 * A call needs up to 64 KiB of stack, so give a thread or a coroutine that much
 * more than it needs for itself and its callbacks.
 *
 * A text must not change during a call that searches it, by a callback or by
 * another thread or process. What a call writes to must not overlap any other
 * argument.
 */

#ifndef EPSM_H
#define EPSM_H

/* This file is generated: `make header` refreshes it. */

#include <stddef.h>
#include <stdint.h>

/**
 * The version of this header.
 */
#define EPSM_VERSION_MAJOR 1
#define EPSM_VERSION_MINOR 4
#define EPSM_VERSION_PATCH 0

/**
 * Arrow's C data interface defines these.
 */
struct ArrowSchema;
struct ArrowArray;

/**
 * The length of the longest pattern, 2^30 bytes.
 */
#define EPSM_MAX_PATTERN_LENGTH 1073741824

/**
 * Flag: A-Z and a-z match each other. No other byte folds.
 */
#define EPSM_IGNORE_ASCII_CASE 1

/**
 * Flag: take the leftmost match first and resume after the end of each.
 */
#define EPSM_NON_OVERLAPPING 2

/**
 * The default engine: O(n + m) on every input, for a literal.
 */
#define EPSM_ALGORITHM_AUTO 0

/**
 * The paper's EPSMa, EPSMb or EPSMc, by length. The paper's procedures are for
 * research: they need SSE4.2, take no flags, and take O(nm) time at worst.
 */
#define EPSM_ALGORITHM_PAPER 1

/**
 * The paper's EPSMa, for any length.
 */
#define EPSM_ALGORITHM_A 2

/**
 * The paper's EPSMb, from 4 bytes.
 */
#define EPSM_ALGORITHM_B 3

/**
 * The paper's EPSMc, from 16 bytes.
 */
#define EPSM_ALGORITHM_C 4

/**
 * The fastest backend that this CPU has, unless the environment variable
 * EPSM_BACKEND names another that it has.
 */
#define EPSM_BACKEND_AUTO 0

/**
 * "portable": 64-bit integers, on any CPU.
 */
#define EPSM_BACKEND_PORTABLE 1

/**
 * "sse42": 128-bit vectors on x86-64.
 */
#define EPSM_BACKEND_SSE42 2

/**
 * "avx2": 256-bit vectors on x86-64.
 */
#define EPSM_BACKEND_AVX2 3

/**
 * "avx512": 512-bit vectors on x86-64.
 */
#define EPSM_BACKEND_AVX512 4

/**
 * "neon": 128-bit vectors on AArch64.
 */
#define EPSM_BACKEND_NEON 5

/**
 * The most positions in a pattern with classes or mismatches.
 */
#define EPSM_MAX_CLASS_PATTERN_LENGTH 1024

/**
 * Pairs of hex digits, where ? is any nibble: "48 8B ?? 4?". A lone ? is any
 * byte. YARA's forms of fixed length work too: enclosing braces, jumps as "[4]"
 * or "[4-4]", "~00", "(8B|89)" and comments. So do ClamAV's "{4}", C's "\x48" and
 * "0x48", and commas. A source without wildcards may be as long as a literal.
 */
#define EPSM_SYNTAX_HEX 1

/**
 * The IUPAC codes ACGTU RYSWKM BDHV N, or several in brackets: "[AT]". A cut
 * mark ^ is skipped. Case never counts, and T and U are one base. A code matches
 * bases only, so an N in the text matches nothing.
 */
#define EPSM_SYNTAX_DNA 2

/**
 * The same, as its reverse complement, which finds the motif on the other
 * strand.
 */
#define EPSM_SYNTAX_DNA_REVERSE 3

/**
 * The length of the longest member of a set. All together may have
 * EPSM_MAX_PATTERN_LENGTH.
 */
#define EPSM_MAX_SET_PATTERN_LENGTH 65536

/**
 * Flag for sets: at the leftmost start take the member with the lowest index,
 * and resume after its end. EPSM_NON_OVERLAPPING alone takes the longest.
 */
#define EPSM_PREFER_FIRST 4

/**
 * Flag for sets: an occurrence counts only if neither the character before it
 * nor the one after it is a word character. That is valid UTF-8 for a letter, a
 * mark, a decimal digit, a connector such as _, or a joiner.
 */
#define EPSM_WHOLE_WORDS 8

/**
 * Flag for sets: two characters match if Unicode's simple case folding makes
 * them equal. The members must be UTF-8. A match has as many characters as its
 * member, but not always as many bytes.
 */
#define EPSM_IGNORE_CASE 512

/**
 * Flag for sets: an occurrence counts unless one of its ends cuts a word. That is
 * a place between two word characters, if the second is a mark or neither is
 * unspaced. Unspaced are the scripts without spaces, such as Han, kana and Thai,
 * and the variation selectors that follow emoji. Attached endings, as in Korean,
 * are part of the word.
 */
#define EPSM_WORD_BOUNDARIES 1024

/**
 * A compiled pattern. Any number of threads may search with one at once.
 */
typedef struct epsm_pattern epsm_pattern;

/**
 * Patterns that are searched for all at once: its members. Any number of
 * threads may search with one set at once.
 *
 * Every function reports the matches of a set in one order: by start, at one
 * start the longer first, and then the lower index. Without flags, each
 * occurrence of each member is a match, duplicates too.
 *
 * If all members are literals under one case rule, a search takes O(n + z) time
 * for z occurrences; with EPSM_NON_OVERLAPPING or EPSM_PREFER_FIRST and no
 * condition on words or delimiters, O(n).
 */
typedef struct epsm_set epsm_set;

/**
 * A search for a set in a text that arrives in chunks. For one thread at a time.
 */
typedef struct epsm_set_stream epsm_set_stream;

/**
 * A search of a text that arrives in chunks. For one thread at a time.
 */
typedef struct epsm_stream epsm_stream;

/**
 * The result of a call: one of the EPSM_OK, EPSM_STOPPED, EPSM_NOT_FOUND and
 * EPSM_ERROR_ values. Negative means an error.
 */
typedef int32_t epsm_status;

/**
 * Receives the offset at which a match starts, and the caller's `context`.
 * Returns 0 to go on; after any other value it is not called again.
 *
 * It may call the library, with the same pattern too, but must not free that
 * pattern. It may switch to another coroutine, if it is resumed on the same thread.
 *
 * It must return. If longjmp, pthread_exit or an exception of any language leaves
 * it, such as a Lua error(), the behaviour is undefined: expect the process to
 * abort. Catch the error inside the callback and return non-zero.
 *
 * With glibc, a deferred pthread_cancel waits until the thread's searches have
 * returned, and the thread's cancellation state is then what it was before them.
 * A callback must not enable cancellation. Asynchronous cancellation is not safe.
 */
typedef int (*epsm_match_fn)(uint64_t offset, void *context);

/**
 * Receives the index of a member of a set, the offsets at which its match starts
 * and ends, and the caller's `context`. The rules of epsm_match_fn hold here too.
 */
typedef int (*epsm_set_match_fn)(size_t index, uint64_t start, uint64_t end, void *context);

/**
 * A match of a set: the member at `index` in the list that the set was compiled
 * from has the bytes from `start` up to `end`.
 */
typedef struct epsm_set_match {
  size_t index;
  size_t start;
  size_t end;
} epsm_set_match;

/**
 * Where epsm_set_find_all goes on. All zeros is the start of the text.
 */
typedef struct epsm_set_cursor {
  size_t opaque[2];
} epsm_set_cursor;

/**
 * Receives a row of a column, the index of a member of a set, the offsets in
 * that row at which its match starts and ends, and the caller's `context`. The
 * rules of epsm_match_fn hold here too.
 */
typedef int (*epsm_set_row_match_fn)(size_t row,
                                     size_t index,
                                     size_t start,
                                     size_t end,
                                     void *context);

/**
 * Values that the epsm_list_add_ callbacks have appended. All zeros is an empty
 * list. Read values[0] to values[length - 1], and set `length` to 0 to reuse the
 * room; change nothing else. `values` moves when the list grows. A list is for
 * one thread at a time.
 */
typedef struct epsm_list {
  uint64_t *values;
  size_t length;
  size_t capacity;
} epsm_list;

/**
 * Done. epsm_search and epsm_count also return this when nothing matched.
 */
#define EPSM_OK 0

/**
 * The callback asked to stop, or a _find_all function filled its array.
 */
#define EPSM_STOPPED 1

/**
 * epsm_find, epsm_rfind or epsm_set_find found no occurrence.
 */
#define EPSM_NOT_FOUND 2

/**
 * A required pointer is NULL.
 */
#define EPSM_ERROR_NULL -1

/**
 * The pattern's length is 0.
 */
#define EPSM_ERROR_EMPTY_PATTERN -2

/**
 * An unknown flag, algorithm, backend or syntax, a text longer than PTRDIFF_MAX,
 * a capacity of 0, a cursor beyond the text, bad offsets of rows, a bad Arrow
 * array, a window of the wrong length, or with EPSM_IGNORE_CASE, a member that is
 * not UTF-8.
 */
#define EPSM_ERROR_INVALID_ARGUMENT -3

/**
 * This CPU lacks the backend, or the algorithm cannot take this length, flag
 * or backend, or an Arrow array holds no strings.
 */
#define EPSM_ERROR_UNSUPPORTED -4

/**
 * An allocation failed.
 */
#define EPSM_ERROR_NO_MEMORY -5

/**
 * The pattern is longer than EPSM_MAX_PATTERN_LENGTH, or with classes or
 * mismatches, than EPSM_MAX_CLASS_PATTERN_LENGTH, or in a set, than
 * EPSM_MAX_SET_PATTERN_LENGTH.
 */
#define EPSM_ERROR_PATTERN_TOO_LONG -6

/**
 * A bug in the library was caught.
 */
#define EPSM_ERROR_INTERNAL -7

/**
 * The source of a pattern does not fit its syntax.
 */
#define EPSM_ERROR_SYNTAX -8

/**
 * The data for epsm_set_load is cut short, damaged, of a later format or not a
 * saved set.
 */
#define EPSM_ERROR_BAD_SAVED_SET -9

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Describes a status in English. Takes any value; the text is static and
 * never NULL.
 */
const char *epsm_status_message(epsm_status status);

/**
 * The version of the library in use, as static text: "MAJOR.MINOR.PATCH".
 */
const char *epsm_version(void);

/**
 * Compiles a copy of the `length` bytes at `pattern`. `flags` is 0, or
 * EPSM_IGNORE_ASCII_CASE and EPSM_NON_OVERLAPPING joined with |.
 *
 * Sets `*out` to a pattern that epsm_free releases, or to NULL on failure.
 */
epsm_status epsm_compile(const void *pattern,
                         size_t length,
                         uint32_t flags,
                         struct epsm_pattern **out);

/**
 * Like epsm_compile, with an EPSM_ALGORITHM_ and an EPSM_BACKEND_ value.
 */
epsm_status epsm_compile_with(const void *pattern,
                              size_t length,
                              uint32_t flags,
                              uint32_t algorithm,
                              uint32_t backend,
                              struct epsm_pattern **out);

/**
 * Releases a pattern. Streams opened from it stay valid. NULL is ignored.
 */
void epsm_free(struct epsm_pattern *pattern);

/**
 * The number of bytes in a match; 0 for NULL.
 */
size_t epsm_pattern_length(const struct epsm_pattern *pattern);

/**
 * The backend that a pattern runs on, as static text such as "avx2". For NULL,
 * the default backend.
 */
const char *epsm_backend_name(const struct epsm_pattern *pattern);

/**
 * Like epsm_compile, for a pattern that takes a set of bytes at each of its
 * `length` positions. Byte b matches at position i when bit b % 8 of
 * classes[32 * i + b / 8] is set. A full set is a wildcard, and an empty one
 * never matches. EPSM_IGNORE_ASCII_CASE adds each letter's other case.
 *
 * Every function takes the result. A search takes O(nm) time at worst, unless
 * the classes amount to a literal.
 */
epsm_status epsm_compile_classes(const uint8_t *classes,
                                 size_t length,
                                 uint32_t flags,
                                 struct epsm_pattern **out);

/**
 * Like epsm_compile_classes, for a source in one of the EPSM_SYNTAX_ forms.
 * ASCII white space between positions is skipped.
 *
 * With EPSM_ERROR_SYNTAX, and only then, sets `*error_offset` to the first byte
 * that does not fit, or to `source_length` if the source ends too early.
 * `error_offset` may be NULL. epsm_syntax_message says what is wrong.
 */
epsm_status epsm_compile_syntax(const char *source,
                                size_t source_length,
                                uint32_t syntax,
                                uint32_t flags,
                                struct epsm_pattern **out,
                                size_t *error_offset);

/**
 * Says in a user's words why epsm_compile_syntax refuses a source, such as "a
 * jump must have one length". The text is static. For a source that compiles,
 * this returns NULL.
 */
const char *epsm_syntax_message(const char *source, size_t source_length, uint32_t syntax);

/**
 * Compiles a pattern that matches wherever at most `mismatches` positions of
 * `pattern` fail. Any number is valid. `must_match` is NULL, or has a byte for
 * each position: where that is not 0, no mismatch is allowed.
 *
 * The result keeps the flags and classes of `pattern`, and replaces its
 * mismatches. Every function takes it, and a search takes O(nm) time at worst.
 * More than EPSM_MAX_CLASS_PATTERN_LENGTH positions are too long, and the paper's
 * procedures are unsupported.
 */
epsm_status epsm_compile_mismatches(const struct epsm_pattern *pattern,
                                    size_t mismatches,
                                    const uint8_t *must_match,
                                    struct epsm_pattern **out);

/**
 * Sets `*distance` to the number of positions of any pattern that `window` fails,
 * whatever the pattern allows. `length` must be the pattern's, or it is an
 * invalid argument.
 */
epsm_status epsm_distance(const struct epsm_pattern *pattern,
                          const void *window,
                          size_t length,
                          size_t *distance);

/**
 * Calls `on_match` for each match in the text. `context` may be NULL.
 *
 * Returns EPSM_OK, or EPSM_STOPPED if the callback asked to stop.
 */
epsm_status epsm_search(const struct epsm_pattern *pattern,
                        const void *text,
                        size_t length,
                        epsm_match_fn on_match,
                        void *context);

/**
 * Sets `*count` to the number of matches in the text.
 */
epsm_status epsm_count(const struct epsm_pattern *pattern,
                       const void *text,
                       size_t length,
                       size_t *count);

/**
 * Sets `*offset` to the first match. If there is none, sets it to SIZE_MAX and
 * returns EPSM_NOT_FOUND.
 */
epsm_status epsm_find(const struct epsm_pattern *pattern,
                      const void *text,
                      size_t length,
                      size_t *offset);

/**
 * Like epsm_find, for the occurrence that starts last, whatever
 * EPSM_NON_OVERLAPPING says. The text is searched from its end.
 */
epsm_status epsm_rfind(const struct epsm_pattern *pattern,
                       const void *text,
                       size_t length,
                       size_t *offset);

/**
 * Writes the next matches, at most `capacity`, to `offsets`, and their number
 * to `*written`. For languages in which a callback is slow.
 *
 * Start with `*cursor` at 0 and call again while the result is EPSM_STOPPED,
 * which means that the array is full. The last batch, which may be empty,
 * comes with EPSM_OK. Each call may compare the whole pattern again, so with a
 * capacity far below the pattern's length, dense matches take more than linear
 * time.
 */
epsm_status epsm_find_all(const struct epsm_pattern *pattern,
                          const void *text,
                          size_t length,
                          size_t *cursor,
                          size_t *offsets,
                          size_t capacity,
                          size_t *written);

/**
 * A replacement for memmem: the first occurrence of the pattern in the text,
 * or NULL. An empty pattern gives `text`. The pattern may have any length.
 */
void *epsm_memmem(const void *text, size_t text_length, const void *pattern, size_t pattern_length);

/**
 * Like epsm_memmem, where A-Z and a-z match each other. No other byte folds,
 * whatever the locale. It takes O(n + m) time too.
 */
void *epsm_memcasemem(const void *text, size_t length, const void *pattern, size_t pattern_length);

/**
 * Opens a stream with its own copy of the pattern.
 *
 * Sets `*out` to a stream that epsm_stream_free releases, or to NULL on
 * failure.
 */
epsm_status epsm_stream_open(const struct epsm_pattern *pattern, struct epsm_stream **out);

/**
 * Calls `on_match` for each match whose last byte is in this chunk, with its
 * offset from the start of the stream. A chunk may have any length, and no
 * pointer into it is kept. The callback must not use this same stream.
 *
 * Once the callback has asked to stop, every call returns EPSM_STOPPED until
 * epsm_stream_reset.
 */
epsm_status epsm_stream_feed(struct epsm_stream *stream,
                             const void *chunk,
                             size_t length,
                             epsm_match_fn on_match,
                             void *context);

/**
 * Begins a new text at offset 0. NULL is ignored.
 */
void epsm_stream_reset(struct epsm_stream *stream);

/**
 * Releases a stream. NULL is ignored.
 */
void epsm_stream_free(struct epsm_stream *stream);

/**
 * Compiles copies of `count` literals, where literal i has lengths[i] bytes at
 * patterns[i]. If `lengths` is NULL, they end in NUL. `flags` is 0, or any of
 * EPSM_IGNORE_ASCII_CASE, EPSM_IGNORE_CASE, EPSM_NON_OVERLAPPING,
 * EPSM_PREFER_FIRST, EPSM_WHOLE_WORDS and EPSM_WORD_BOUNDARIES joined with |.
 *
 * A set without members is valid and never matches; `patterns` may then be NULL.
 * Sets `*out` to a set that epsm_set_free releases, or to NULL on failure.
 */
epsm_status epsm_set_compile(const char *const *patterns,
                             const size_t *lengths,
                             size_t count,
                             uint32_t flags,
                             struct epsm_set **out);

/**
 * Like epsm_set_compile, for members that are the rows of a column, laid out as
 * for epsm_match_rows. This needs no array of pointers.
 *
 * If a member is empty, too long, or not UTF-8 where it must be, sets `*bad_row`
 * to the first such row, and the status is that row's. Otherwise sets it to
 * SIZE_MAX. `bad_row` may be NULL.
 */
epsm_status epsm_set_compile_rows(const void *data,
                                  size_t length,
                                  const void *offsets,
                                  size_t offset_size,
                                  size_t rows,
                                  uint32_t flags,
                                  struct epsm_set **out,
                                  size_t *bad_row);

/**
 * Like epsm_set_compile, for compiled patterns, which may be freed afterwards.
 * They keep their case rules, classes and mismatches; their own
 * EPSM_NON_OVERLAPPING, algorithm and backend do not count.
 * The two flags that ignore case are invalid arguments here.
 */
epsm_status epsm_set_compile_patterns(struct epsm_pattern *const *patterns,
                                      size_t count,
                                      uint32_t flags,
                                      struct epsm_set **out);

/**
 * Makes a set with the members and flags of another, in which an occurrence
 * counts only if the byte before it is in the class `before`, and the byte after
 * it in `after`. A class is 32 bytes, as for epsm_compile_classes, or NULL for any
 * byte. The ends of a text or row always pass.
 *
 * The new set has no other delimiters. It shares the tables of `set`, and may
 * outlive it. Sets `*out` as epsm_set_compile does.
 */
epsm_status epsm_set_compile_delimited(const struct epsm_set *set,
                                       const uint8_t *before,
                                       const uint8_t *after,
                                       struct epsm_set **out);

/**
 * Releases a set. Streams opened from it stay valid. NULL is ignored.
 */
void epsm_set_free(struct epsm_set *set);

/**
 * Writes a set as bytes, which epsm_set_load opens in this and every later
 * release, on any CPU. Sets `*length` to their number. With a NULL `buffer` and a
 * `capacity` of 0, it does only that. A buffer that is too small is an invalid
 * argument, and is left as it was.
 */
epsm_status epsm_set_save(const struct epsm_set *set,
                          void *buffer,
                          size_t capacity,
                          size_t *length);

/**
 * Opens what epsm_set_save wrote, from any alignment, and keeps no pointer to it.
 * Sets `*out` as epsm_set_compile does. Data that is cut short, damaged, of a
 * later format or not a saved set gives EPSM_ERROR_BAD_SAVED_SET.
 *
 * A large set of literals is saved with its tables. If another build or backend
 * saved them, or they fail this library's checks, the set is compiled again and
 * `*recompiled` is 1, so that you may save it anew. Otherwise it is 0.
 * `recompiled` may be NULL. Any other set is compiled at each load.
 */
epsm_status epsm_set_load(const void *data, size_t length, struct epsm_set **out, int *recompiled);

/**
 * The number of members in a set, or 0 for NULL.
 */
size_t epsm_set_length(const struct epsm_set *set);

/**
 * The bytes of memory that a set takes, or 0 for NULL. Sets that share their
 * tables each count them.
 */
size_t epsm_set_memory_usage(const struct epsm_set *set);

/**
 * Calls `on_match` for each match in the text. `context` may be NULL.
 *
 * Returns EPSM_OK, or EPSM_STOPPED if the callback asked to stop.
 */
epsm_status epsm_set_search(const struct epsm_set *set,
                            const void *text,
                            size_t length,
                            epsm_set_match_fn on_match,
                            void *context);

/**
 * Sets `*count` to the number of matches in the text.
 */
epsm_status epsm_set_count(const struct epsm_set *set,
                           const void *text,
                           size_t length,
                           uint64_t *count);

/**
 * Sets `*first` to the first match. If there is none, sets its three fields to
 * SIZE_MAX and returns EPSM_NOT_FOUND.
 */
epsm_status epsm_set_find(const struct epsm_set *set,
                          const void *text,
                          size_t length,
                          struct epsm_set_match *first);

/**
 * Like epsm_find_all, for a set. Start with `*cursor` all zeros, and call again
 * with the same text while the result is EPSM_STOPPED. A batch may end between
 * two matches at one start. A call takes time for the distance that it covers, and
 * O(L) more for a longest member of L bytes.
 */
epsm_status epsm_set_find_all(const struct epsm_set *set,
                              const void *text,
                              size_t length,
                              struct epsm_set_cursor *cursor,
                              struct epsm_set_match *matches,
                              size_t capacity,
                              size_t *written);

/**
 * Opens a stream that shares the set's tables, and may outlive the set. It takes
 * O(L) time and memory for a longest member of L bytes.
 *
 * Sets `*out` to a stream that epsm_set_stream_free releases, or to NULL on
 * failure.
 */
epsm_status epsm_set_stream_open(const struct epsm_set *set, struct epsm_set_stream **out);

/**
 * Reports what epsm_set_search would on all chunks joined, with offsets from the
 * start of the stream. A match may be held back, but no longer than until the
 * text runs 2L + 8 bytes past its start. A chunk may have any length, and no
 * pointer into it is kept. The callback must not use this same stream.
 *
 * Once the callback has asked to stop, every call returns EPSM_STOPPED until
 * epsm_set_stream_finish.
 */
epsm_status epsm_set_stream_feed(struct epsm_set_stream *stream,
                                 const void *chunk,
                                 size_t length,
                                 epsm_set_match_fn on_match,
                                 void *context);

/**
 * Reports at once the matches that no later byte can change, and the stream goes
 * on. The matches so far are then just those that start before `*settled`, so the
 * text up to there may be passed on. Text is held back only from the first start
 * where a member may have begun but not ended, or where a condition on words or
 * delimiters needs later bytes.
 * `settled` may be NULL, and is set to 0 unless the result is EPSM_OK.
 *
 * For N literals of up to L bytes, it takes O(L log N) time, and at worst as much
 * again for each byte that it settles. Members with classes or mismatches are
 * tried one by one.
 */
epsm_status epsm_set_stream_flush(struct epsm_set_stream *stream,
                                  epsm_set_match_fn on_match,
                                  void *context,
                                  uint64_t *settled);

/**
 * Reports the matches that were held back, and begins a new text at offset 0.
 * After a stop it reports nothing, returns EPSM_STOPPED, and begins a new text
 * all the same.
 */
epsm_status epsm_set_stream_finish(struct epsm_set_stream *stream,
                                   epsm_set_match_fn on_match,
                                   void *context);

/**
 * Releases a stream. NULL is ignored.
 */
void epsm_set_stream_free(struct epsm_set_stream *stream);

/**
 * Finds the rows that have a match in a column of strings, laid out as in
 * Apache Arrow. `offsets` holds `rows` + 1 signed integers of `offset_size`
 * bytes, 4 or 8, and row i is the data from offsets[i] up to offsets[i + 1].
 *
 * Sets bit i % 8 of bitmap[i / 8] if row i has a match, and clears every other
 * bit of those (rows + 7) / 8 bytes. An offset that is negative, descending or
 * above `length` gives EPSM_ERROR_INVALID_ARGUMENT, and nothing is written.
 * With no rows, `offsets` and `bitmap` may be NULL.
 */
epsm_status epsm_match_rows(const struct epsm_pattern *pattern,
                            const void *data,
                            size_t length,
                            const void *offsets,
                            size_t offset_size,
                            size_t rows,
                            uint8_t *bitmap);

/**
 * Like epsm_match_rows, for the rows in which any member of a set matches. The
 * ends of a row are the ends of words.
 */
epsm_status epsm_set_match_rows(const struct epsm_set *set,
                                const void *data,
                                size_t length,
                                const void *offsets,
                                size_t offset_size,
                                size_t rows,
                                uint8_t *bitmap);

/**
 * Like epsm_match_rows, for an array of Arrow's C data interface with the format
 * u, U, z, Z, vu, vz or w:N. It is read in place and never released. A null row
 * has no match, and its view is not read.
 *
 * Any other format gives EPSM_ERROR_UNSUPPORTED. A released array, or a view
 * outside its buffer, gives EPSM_ERROR_INVALID_ARGUMENT.
 */
epsm_status epsm_match_arrow(const struct epsm_pattern *pattern,
                             const struct ArrowSchema *schema,
                             const struct ArrowArray *array,
                             uint8_t *bitmap);

/**
 * Like epsm_match_arrow, for the rows in which any member of a set matches.
 */
epsm_status epsm_set_match_arrow(const struct epsm_set *set,
                                 const struct ArrowSchema *schema,
                                 const struct ArrowArray *array,
                                 uint8_t *bitmap);

/**
 * Reports what epsm_set_search would in each row, row after row, with offsets
 * from the row's start. The column is as for epsm_match_rows, and is scanned in
 * one pass. If its offsets are bad, nothing is reported.
 *
 * Returns EPSM_OK, or EPSM_STOPPED if the callback asked to stop.
 */
epsm_status epsm_set_search_rows(const struct epsm_set *set,
                                 const void *data,
                                 size_t length,
                                 const void *offsets,
                                 size_t offset_size,
                                 size_t rows,
                                 epsm_set_row_match_fn on_match,
                                 void *context);

/**
 * Like epsm_set_search_rows, for an array as epsm_match_arrow takes it.
 */
epsm_status epsm_set_search_arrow(const struct epsm_set *set,
                                  const struct ArrowSchema *schema,
                                  const struct ArrowArray *array,
                                  epsm_set_row_match_fn on_match,
                                  void *context);

/**
 * An epsm_match_fn that appends `offset` to the epsm_list that is its context.
 * With it, a language whose callbacks are slow needs none of its own.
 *
 * The list grows as needed. If memory runs out or `list` is NULL, it appends
 * nothing and returns non-zero, so the search gives EPSM_STOPPED.
 */
int epsm_list_add_offset(uint64_t offset, void *list);

/**
 * The same as an epsm_set_match_fn. It appends `index`, `start` and `end`.
 */
int epsm_list_add_match(size_t index, uint64_t start, uint64_t end, void *list);

/**
 * The same as an epsm_set_row_match_fn. It appends `row`, `index`, `start` and
 * `end`.
 */
int epsm_list_add_row_match(size_t row, size_t index, size_t start, size_t end, void *list);

/**
 * Releases the values of a list and zeroes it, which leaves it empty and usable.
 * NULL is ignored.
 */
void epsm_list_free(struct epsm_list *list);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* EPSM_H */
