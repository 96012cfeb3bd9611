/* What other languages use in place of callbacks and arrays of pointers: lists, and members from one buffer. */
#include "check.h"
#include "seeded.h"

#include <epsm.h>
#include <string.h>

enum { LONGEST_TEXT = 600, MOST_MEMBERS = 6 };

/* A list must hold just the arguments that a callback of our own gets. */
static uint64_t expected[4 * MOST_MEMBERS * LONGEST_TEXT];
static size_t expected_length;

static int expect_offset(uint64_t offset, void *context) {
    (void)context;
    expected[expected_length++] = offset;
    return 0;
}

static int expect_match(size_t index, uint64_t start, uint64_t end, void *context) {
    expect_offset(index, context);
    expect_offset(start, context);
    return expect_offset(end, context);
}

static int expect_row_match(size_t row, size_t index, size_t start, size_t end, void *context) {
    expect_offset(row, context);
    return expect_match(index, start, end, context);
}

static void holds_what_is_expected(const epsm_list *list) {
    CHECK(list->length == expected_length && list->length <= list->capacity);
    CHECK(!list->length || !memcmp(list->values, expected, list->length * sizeof *expected));
}

/* Leaves the list empty, with its room or without. */
static void check_and_clear(epsm_list *list) {
    holds_what_is_expected(list);
    list->length = expected_length = 0;
    if (below(2)) return;
    epsm_list_free(list);
    CHECK(!list->values && !list->length && !list->capacity);
}

static void lists_hold_what_callbacks_get_from_a_set_of_rows(void) {
    epsm_list list = {0};
    for (int round = 0; round < 200; round++) {
        char text[LONGEST_TEXT], data[3 * MOST_MEMBERS + 2];
        const char *members[MOST_MEMBERS];
        size_t lengths[MOST_MEMBERS], n = below(LONGEST_TEXT), count = below(MOST_MEMBERS + 1), bad_row = 0;
        size_t cut = below(n + 1), size = below(2) ? 4 : 8;
        for (size_t i = 0; i < sizeof text; i++) text[i] = "aaAb "[below(5)];
        for (size_t i = 0; i < sizeof data; i++) data[i] = "aaAb"[below(4)];

        /* The offsets are misaligned, and need not begin at 0. */
        char offsets[1 + 8 * (MOST_MEMBERS + 1)];
        for (size_t row = 0, at = below(3); row <= count; row++) {
            memcpy(offsets + 1 + row * size, size == 4 ? (void *)&(int32_t){(int32_t)at} : (void *)&(int64_t){(int64_t)at}, size);
            if (row == count) break;
            members[row] = data + at;
            at += lengths[row] = 1 + below(3);
        }
        uint32_t flags = (uint32_t)below(16) | (below(2) ? EPSM_IGNORE_CASE : 0) | (below(4) ? 0 : EPSM_WORD_BOUNDARIES);
        epsm_set *of_pointers, *set;
        CHECK(epsm_set_compile(members, lengths, count, flags, &of_pointers) == EPSM_OK);
        CHECK(epsm_set_compile_rows(data, sizeof data, offsets + 1, size, count, flags, &set, &bad_row) == EPSM_OK);
        CHECK(bad_row == SIZE_MAX);

        epsm_set_search(of_pointers, text, n, expect_match, NULL);
        CHECK(epsm_set_search(set, text, n, epsm_list_add_match, &list) == EPSM_OK);
        holds_what_is_expected(&list);
        list.length = 0;
        epsm_set_stream *set_stream;
        CHECK(epsm_set_stream_open(set, &set_stream) == EPSM_OK);
        CHECK(epsm_set_stream_feed(set_stream, text, cut, epsm_list_add_match, &list) == EPSM_OK);
        CHECK(epsm_set_stream_flush(set_stream, epsm_list_add_match, &list, NULL) == EPSM_OK);
        CHECK(epsm_set_stream_feed(set_stream, text + cut, n - cut, epsm_list_add_match, &list) == EPSM_OK);
        CHECK(epsm_set_stream_finish(set_stream, epsm_list_add_match, &list) == EPSM_OK);
        check_and_clear(&list);

        const int32_t rows[] = {0, (int32_t)cut, (int32_t)n};
        epsm_set_search_rows(of_pointers, text, n, rows, 4, 2, expect_row_match, NULL);
        CHECK(epsm_set_search_rows(set, text, n, rows, 4, 2, epsm_list_add_row_match, &list) == EPSM_OK);
        check_and_clear(&list);

        epsm_pattern *pattern;
        epsm_stream *stream;
        CHECK(epsm_compile(data, 1 + below(3), flags & 3, &pattern) == EPSM_OK);
        CHECK(epsm_stream_open(pattern, &stream) == EPSM_OK);
        epsm_search(pattern, text, n, expect_offset, NULL);
        CHECK(epsm_stream_feed(stream, text, cut, epsm_list_add_offset, &list) == EPSM_OK);
        CHECK(epsm_stream_feed(stream, text + cut, n - cut, epsm_list_add_offset, &list) == EPSM_OK);
        check_and_clear(&list);

        epsm_stream_free(stream);
        epsm_free(pattern);
        epsm_set_stream_free(set_stream);
        epsm_set_free(set);
        epsm_set_free(of_pointers);
    }
    epsm_list_free(&list);
}

static void a_list_takes_all_kinds_in_turn_and_keeps_64_bits(void) {
    epsm_list list = {0};
    for (uint64_t i = 0, big = UINT64_C(1) << 40; i < 1000; i++) {
        size_t kind = below(3), small = (size_t)i;
        if (kind == 0) CHECK(epsm_list_add_offset(big + i, &list) == expect_offset(big + i, NULL));
        if (kind == 1) CHECK(epsm_list_add_match(small, big, big + i, &list) == expect_match(small, big, big + i, NULL));
        if (kind == 2) CHECK(epsm_list_add_row_match(small, 1, 2, 3, &list) == expect_row_match(small, 1, 2, 3, NULL));
    }
    check_and_clear(&list);
    epsm_list_free(&list);
    epsm_list_free(&list);
    epsm_list_free(NULL);
    CHECK(epsm_list_add_offset(0, NULL) && epsm_list_add_match(0, 0, 1, NULL) && epsm_list_add_row_match(0, 0, 0, 1, NULL));
}

static size_t bad_row;

static epsm_status refusal(const char *data, size_t length, const void *offsets, size_t size, size_t rows, uint32_t flags) {
    epsm_set *set = (epsm_set *)&set;
    bad_row = 77;
    epsm_status status = epsm_set_compile_rows(data, length, offsets, size, rows, flags, &set, &bad_row);
    CHECK(set == NULL && status == epsm_set_compile_rows(data, length, offsets, size, rows, flags, &set, NULL));
    return status;
}

static void the_first_bad_row_is_named(void) {
    enum { LONG = EPSM_MAX_SET_PATTERN_LENGTH };
    static char data[LONG + 9] = "ab\xE9";
    const int32_t offsets[] = {0, 2, 3, 3, 4 + LONG}, longest[] = {3, 3 + LONG, 3 + LONG};
    CHECK(refusal(data, sizeof data, offsets, 4, 4, 0) == EPSM_ERROR_EMPTY_PATTERN && bad_row == 2);
    CHECK(refusal(data, sizeof data, offsets, 4, 4, EPSM_IGNORE_CASE) == EPSM_ERROR_INVALID_ARGUMENT && bad_row == 1);
    CHECK(refusal(data, sizeof data, offsets + 3, 4, 1, 0) == EPSM_ERROR_PATTERN_TOO_LONG && bad_row == 0);
    CHECK(refusal(data, sizeof data, longest, 4, 2, 0) == EPSM_ERROR_EMPTY_PATTERN && bad_row == 1);
    CHECK(refusal(NULL, 0, (int64_t[]){0, 0}, 8, 1, 0) == EPSM_ERROR_EMPTY_PATTERN && bad_row == 0);
}

static void other_errors_name_no_row(void) {
    const int32_t offsets[] = {0, 2, 1};
    epsm_set *set;
    CHECK(refusal(NULL, 2, offsets, 4, 1, 0) == EPSM_ERROR_NULL && bad_row == SIZE_MAX);
    CHECK(refusal("ab", 2, NULL, 4, 1, 0) == EPSM_ERROR_NULL && bad_row == SIZE_MAX);
    CHECK(refusal("ab", 2, offsets, 2, 1, 0) == EPSM_ERROR_INVALID_ARGUMENT && bad_row == SIZE_MAX);
    CHECK(refusal("ab", 2, offsets, 4, 1, 16) == EPSM_ERROR_INVALID_ARGUMENT && bad_row == SIZE_MAX);
    CHECK(refusal("ab", 2, offsets, 4, 2, 0) == EPSM_ERROR_INVALID_ARGUMENT && bad_row == SIZE_MAX);
    CHECK(refusal("ab", 1, offsets, 4, 1, 0) == EPSM_ERROR_INVALID_ARGUMENT && bad_row == SIZE_MAX);
    CHECK(refusal("ab", 2, (int32_t[]){-1, 1}, 4, 1, 0) == EPSM_ERROR_INVALID_ARGUMENT && bad_row == SIZE_MAX);
    CHECK(refusal("ab", 2, offsets, 4, SIZE_MAX, 0) == EPSM_ERROR_INVALID_ARGUMENT && bad_row == SIZE_MAX);
    bad_row = 77;
    CHECK(epsm_set_compile_rows("ab", 2, offsets, 4, 1, 0, NULL, &bad_row) == EPSM_ERROR_NULL && bad_row == SIZE_MAX);
    CHECK(epsm_set_compile_rows(NULL, 0, NULL, 8, 0, 0, &set, NULL) == EPSM_OK);
    epsm_set_free(set);
}

int main(void) {
    lists_hold_what_callbacks_get_from_a_set_of_rows();
    a_list_takes_all_kinds_in_turn_and_keeps_64_bits();
    the_first_bad_row_is_named();
    other_errors_name_no_row();
    return 0;
}
