/* Sets through the C ABI: results against a naive search, and the contract. */
#define _POSIX_C_SOURCE 200809L
#include "check.h"
#include "small_stack.h"

#include <epsm.h>
#include <string.h>

enum { MOST_MATCHES = 1 << 16 };

struct matches {
    size_t count, stop_after;
    epsm_set_match items[MOST_MATCHES];
};

static int keep(size_t index, uint64_t start, uint64_t end, void *context) {
    struct matches *found = context;
    CHECK(found->count < MOST_MATCHES);
    found->items[found->count++] = (epsm_set_match){index, (size_t)start, (size_t)end};
    return found->count == found->stop_after;
}

/* The text is the second row. */
static int keep_of_row(size_t row, size_t index, size_t start, size_t end, void *context) {
    CHECK(row == 1);
    return keep(index, start, end, context);
}

static int count_match(size_t index, uint64_t start, uint64_t end, void *count) {
    (void)index, (void)start, (void)end;
    ++*(uint64_t *)count;
    return 0;
}

static int are_equal(const struct matches *a, const struct matches *b) {
    return a->count == b->count && memcmp(a->items, b->items, a->count * sizeof *a->items) == 0;
}

static size_t random_below(size_t limit) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (size_t)(state >> 33) % limit;
}

enum { LONGEST = 12 };

/* The text has only letters and spaces. */
static void search_naively(const char *const *members, const size_t *lengths, size_t count, uint32_t flags,
                           const char *text, size_t n, struct matches *found) {
    found->count = 0;
    for (size_t start = 0; start < n; start++) {
        size_t first = found->count;
        for (size_t length = LONGEST; length > 0; length--) {
            size_t end = start + length;
            if (end > n) continue;
            int is_whole = (start == 0 || text[start - 1] == ' ') && (end == n || text[end] == ' ');
            if (flags & EPSM_WHOLE_WORDS && !is_whole) continue;
            for (size_t i = 0; i < count; i++)
                if (lengths[i] == length && !memcmp(text + start, members[i], length)) keep(i, start, end, found);
        }
        if (found->count == first || !(flags & (EPSM_NON_OVERLAPPING | EPSM_PREFER_FIRST))) continue;
        for (size_t i = first; flags & EPSM_PREFER_FIRST && i < found->count; i++)
            if (found->items[i].index < found->items[first].index) found->items[first] = found->items[i];
        found->count = first + 1;
        start = found->items[first].end - 1;
    }
}

static void every_call_agrees(epsm_set *set, const char *text, size_t n, const struct matches *expected) {
    static struct matches found;
    found.count = 0;
    CHECK(epsm_set_search(set, text, n, keep, &found) == EPSM_OK && are_equal(&found, expected));

    uint64_t count;
    CHECK(epsm_set_count(set, text, n, &count) == EPSM_OK && count == expected->count);

    epsm_set_match first, none = {SIZE_MAX, SIZE_MAX, SIZE_MAX};
    CHECK(epsm_set_find(set, text, n, &first) == (count ? EPSM_OK : EPSM_NOT_FOUND));
    CHECK(memcmp(&first, count ? expected->items : &none, sizeof first) == 0);

    epsm_set_cursor cursor = {{0, 0}};
    epsm_status status = EPSM_STOPPED;
    size_t capacity = 1 + random_below(9) + expected->count / 20, written;
    for (found.count = 0; status == EPSM_STOPPED; found.count += written)
        status = epsm_set_find_all(set, text, n, &cursor, found.items + found.count, capacity, &written);
    CHECK(status == EPSM_OK && are_equal(&found, expected));

    const int64_t offsets[] = {0, 0, (int64_t)n};
    uint8_t bitmap = 0xFF;
    CHECK(epsm_set_match_rows(set, text, n, offsets, 8, 2, &bitmap) == EPSM_OK && bitmap == (count ? 2 : 0));
    found.count = 0;
    CHECK(epsm_set_search_rows(set, text, n, offsets, 8, 2, keep_of_row, &found) == EPSM_OK);
    CHECK(are_equal(&found, expected));

    /* The stream outlives the set. */
    epsm_set_stream *stream;
    CHECK(epsm_set_stream_open(set, &stream) == EPSM_OK);
    epsm_set_free(set);
    found.count = 0;
    for (size_t at = 0, length; at < n; at += length) {
        length = random_below(random_below(2) ? 9 : n - at + 1) % (n - at + 1);
        CHECK(epsm_set_stream_feed(stream, text + at, length, keep, &found) == EPSM_OK);
        if (random_below(2)) continue;
        uint64_t settled;
        CHECK(epsm_set_stream_flush(stream, keep, &found, &settled) == EPSM_OK);
        CHECK(found.count == 0 || found.items[found.count - 1].start < settled);
        CHECK(found.count == expected->count || expected->items[found.count].start >= settled);
    }
    CHECK(epsm_set_stream_finish(stream, keep, &found) == EPSM_OK && are_equal(&found, expected));
    epsm_set_stream_free(stream);
}

static void results_equal_the_naive_search(void) {
    static struct matches expected;
    for (uint32_t round = 0; round < 96; round++) {
        size_t n = random_below(round % 3 ? 200 : 5000), count = random_below(round % 5 ? 6 : 40);
        /* The text is as long as its block, so that valgrind sees a read past it. */
        char *text = malloc(n ? n : 1), bytes[40][LONGEST];
        const char *members[40];
        size_t lengths[40];
        epsm_pattern *patterns[40];
        for (size_t i = 0; i < n; i++) text[i] = "ab c"[random_below(4)];
        for (size_t i = 0; i < count; i++) {
            members[i] = bytes[i];
            lengths[i] = 1 + random_below(1 + random_below(LONGEST));
            for (size_t j = 0; j < lengths[i]; j++) bytes[i][j] = "ab c"[random_below(4)];
            CHECK(epsm_compile(members[i], lengths[i], 0, &patterns[i]) == EPSM_OK);
        }
        uint32_t flags = round % 8 * 2;
        search_naively(members, lengths, count, flags, text, n, &expected);
        epsm_set *of_literals, *of_patterns;
        CHECK(epsm_set_compile(members, lengths, count, flags, &of_literals) == EPSM_OK);
        CHECK(epsm_set_compile_patterns(patterns, count, flags, &of_patterns) == EPSM_OK);
        for (size_t i = 0; i < count; i++) epsm_free(patterns[i]);
        every_call_agrees(of_literals, text, n, &expected);
        every_call_agrees(of_patterns, text, n, &expected);
        free(text);
    }
}

static epsm_status refusal(const char *const *members, const size_t *lengths, size_t count, uint32_t flags) {
    epsm_set *set = (epsm_set *)&set;
    epsm_status status = epsm_set_compile(members, lengths, count, flags, &set);
    CHECK(set == NULL);
    return status;
}

static void a_failed_compile_gives_its_cause_and_null(void) {
    const char *members[] = {"a", "", NULL};
    CHECK(refusal(members, NULL, 2, 0) == EPSM_ERROR_EMPTY_PATTERN);
    CHECK(refusal(members + 2, NULL, 1, 0) == EPSM_ERROR_NULL);
    CHECK(refusal(members + 2, (size_t[]){0}, 1, 0) == EPSM_ERROR_EMPTY_PATTERN);
    CHECK(refusal(NULL, NULL, 1, 0) == EPSM_ERROR_NULL);
    for (uint32_t flag = 16; flag <= 256; flag *= 2) CHECK(refusal(members, NULL, 1, flag) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(refusal((const char *[]){"\xC3"}, NULL, 1, EPSM_IGNORE_CASE) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(refusal(members, (size_t[]){EPSM_MAX_SET_PATTERN_LENGTH + 1}, 1, 0) == EPSM_ERROR_PATTERN_TOO_LONG);
    CHECK(refusal(members, (size_t[]){SIZE_MAX}, 1, 0) == EPSM_ERROR_PATTERN_TOO_LONG);
    CHECK(epsm_set_compile(members, NULL, 1, 0, NULL) == EPSM_ERROR_NULL);

    epsm_pattern *patterns[] = {NULL, NULL};
    epsm_set *set;
    CHECK(epsm_compile("a", 1, EPSM_WHOLE_WORDS, patterns) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(epsm_compile("a", 1, EPSM_IGNORE_CASE, patterns) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(epsm_compile("a", 1, EPSM_WORD_BOUNDARIES, patterns) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(epsm_compile("a", 1, 0, patterns) == EPSM_OK);
    CHECK(epsm_set_compile_patterns(patterns, 1, EPSM_IGNORE_CASE, &set) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(epsm_set_compile_delimited(NULL, NULL, NULL, &set) == EPSM_ERROR_NULL && !set);
    CHECK(epsm_set_compile_patterns(patterns, 2, 0, &set) == EPSM_ERROR_NULL && !set);
    CHECK(epsm_set_compile_patterns(patterns, 1, EPSM_IGNORE_ASCII_CASE, &set) == EPSM_ERROR_INVALID_ARGUMENT);
    epsm_free(patterns[0]);
    CHECK(epsm_set_compile(NULL, NULL, 0, 0, &set) == EPSM_OK);
    epsm_set_free(set);
    epsm_set_free(NULL);
    epsm_set_stream_free(NULL);
}

static void bad_arguments_give_a_status(void) {
    epsm_set *set;
    epsm_set_stream *stream;
    uint64_t count;
    epsm_set_match match;
    size_t written;
    CHECK(epsm_set_compile((const char *[]){"A", "ab"}, NULL, 2, EPSM_IGNORE_ASCII_CASE, &set) == EPSM_OK);
    CHECK(epsm_set_count(set, "aB", 2, &count) == EPSM_OK && count == 2);
    CHECK(epsm_set_count(set, NULL, 0, &count) == EPSM_OK && count == 0);
    CHECK(epsm_set_count(set, NULL, 1, &count) == EPSM_ERROR_NULL);
    CHECK(epsm_set_count(set, "a", SIZE_MAX, &count) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(epsm_set_count(NULL, "a", 1, &count) == EPSM_ERROR_NULL);
    CHECK(epsm_set_count(set, "a", 1, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_set_search(set, "a", 1, NULL, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_set_find(set, "a", 1, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_set_match_rows(set, "a", 1, (int32_t[]){1, 0}, 4, 1, (uint8_t[]){0}) == EPSM_ERROR_INVALID_ARGUMENT);

    CHECK(epsm_set_search_rows(set, "a", 1, (int32_t[]){0, 2}, 4, 1, keep_of_row, NULL) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(epsm_set_search_rows(set, "a", 1, (int32_t[]){0, 1}, 2, 1, keep_of_row, NULL) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(epsm_set_search_rows(set, "a", 1, (int32_t[]){0, 1}, 4, 1, NULL, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_set_search_rows(set, "a", 1, NULL, 4, 1, keep_of_row, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_set_search_rows(set, NULL, 0, NULL, 4, 0, keep_of_row, NULL) == EPSM_OK);
    CHECK(epsm_set_search_arrow(set, NULL, NULL, keep_of_row, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_set_compile_delimited(set, NULL, NULL, NULL) == EPSM_ERROR_NULL);

    epsm_set_cursor cursor = {{0, 0}}, beyond = {{2, 0}};
    CHECK(epsm_set_find_all(set, "a", 1, &cursor, &match, 0, &written) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(epsm_set_find_all(set, "a", 1, &beyond, &match, 1, &written) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(epsm_set_find_all(set, "a", 1, NULL, &match, 1, &written) == EPSM_ERROR_NULL);
    CHECK(epsm_set_find_all(set, "a", 1, &cursor, NULL, 1, &written) == EPSM_ERROR_NULL && written == 0);

    CHECK(epsm_set_stream_open(NULL, &stream) == EPSM_ERROR_NULL && !stream);
    CHECK(epsm_set_stream_open(set, &stream) == EPSM_OK);
    CHECK(epsm_set_stream_feed(stream, NULL, 1, count_match, &count) == EPSM_ERROR_NULL);
    CHECK(epsm_set_stream_feed(stream, "a", 1, NULL, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_set_stream_flush(stream, NULL, NULL, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_set_stream_flush(NULL, count_match, &count, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_set_stream_flush(stream, count_match, &count, NULL) == EPSM_OK);
    CHECK(epsm_set_stream_finish(NULL, count_match, &count) == EPSM_ERROR_NULL);

    static struct matches found = {.stop_after = 1};
    CHECK(epsm_set_stream_feed(stream, "a long chunk of text", 20, keep, &found) == EPSM_STOPPED);
    CHECK(epsm_set_stream_feed(stream, "a", 1, keep, &found) == EPSM_STOPPED);
    CHECK(epsm_set_stream_flush(stream, keep, &found, &count) == EPSM_STOPPED && count == 0);
    CHECK(epsm_set_stream_finish(stream, keep, &found) == EPSM_STOPPED && found.count == 1);
    CHECK(epsm_set_stream_feed(stream, "xa", 2, keep, &found) == EPSM_OK);
    CHECK(epsm_set_stream_finish(stream, keep, &found) == EPSM_OK && found.items[1].start == 1);
    epsm_set_stream_free(stream);
    epsm_set_free(set);
}

static uint64_t count_in(const epsm_set *set, const char *text) {
    uint64_t count;
    CHECK(epsm_set_count(set, text, strlen(text), &count) == EPSM_OK);
    return count;
}

static void text_is_found_as_people_write_it(void) {
    epsm_set *words, *lines;
    const char *members[] = {"москва", "kiss"};
    CHECK(epsm_set_compile(members, NULL, 2, EPSM_IGNORE_CASE | EPSM_WORD_BOUNDARIES, &words) == EPSM_OK);
    CHECK(count_in(words, "我在Москва, не в москвах") == 1);
    epsm_set_match match;
    CHECK(epsm_set_find(words, "\xFF\xE2\x84\xAAiſs", 8, &match) == EPSM_OK && match.start == 1 && match.end == 8);

    const uint8_t line_feed[32] = {['\n' / 8] = 1 << '\n' % 8};
    CHECK(epsm_set_compile_delimited(words, line_feed, line_feed, &lines) == EPSM_OK);
    epsm_set_free(words);
    CHECK(count_in(lines, "KISS\na kiss\nkiss me\nМОСКВА") == 2);
    epsm_set_free(lines);
}

static void a_flush_reports_what_is_certain(void) {
    static struct matches found;
    epsm_set *set;
    epsm_set_stream *stream;
    uint64_t settled;
    CHECK(epsm_set_compile((const char *[]){"END", "<|stop|>"}, NULL, 2, 0, &set) == EPSM_OK);
    CHECK(epsm_set_stream_open(set, &stream) == EPSM_OK);
    CHECK(epsm_set_stream_feed(stream, "ok END", 6, keep, &found) == EPSM_OK);
    CHECK(epsm_set_stream_flush(stream, keep, &found, &settled) == EPSM_OK && settled == 6);
    CHECK(found.count == 1 && found.items[0].start == 3 && found.items[0].end == 6);
    CHECK(epsm_set_stream_feed(stream, " a <|st", 7, keep, &found) == EPSM_OK);
    CHECK(epsm_set_stream_flush(stream, keep, &found, &settled) == EPSM_OK && settled == 9 && found.count == 1);
    epsm_set_stream_free(stream);
    epsm_set_free(set);
}

/* Words, and then a run that makes the automaton take over. */
static char big[6000];

struct job {
    const epsm_set *set;
    size_t length;
    uint64_t inner;
};

static int search_again(size_t index, uint64_t start, uint64_t end, void *context) {
    struct job *job = context;
    (void)index, (void)start, (void)end;
    CHECK(epsm_set_search(job->set, big, job->length, count_match, &job->inner) == EPSM_OK);
    return 1;
}

static void *run_job(void *context) {
    struct job *job = context;
    CHECK(epsm_set_search(job->set, big, job->length, search_again, job) == EPSM_STOPPED);
    return NULL;
}

/* This frees the set. */
static void search_on_small_threads(epsm_set *set) {
    pthread_t threads[2];
    struct job jobs[2] = {{set, 900, 0}, {set, sizeof big, 0}};
    for (size_t i = 0; i < 2; i++) threads[i] = start_small_thread(run_job, &jobs[i]);
    for (size_t i = 0; i < 2; i++) {
        uint64_t count;
        CHECK(pthread_join(threads[i], NULL) == 0);
        CHECK(epsm_set_count(set, big, jobs[i].length, &count) == EPSM_OK && count == jobs[i].inner);
    }
    epsm_set_free(set);
}

static void small_threads_share_a_set_and_call_back_in(void) {
    for (size_t i = 0; i < sizeof big; i++) big[i] = i < 2000 ? (char)('a' + random_below(26)) : 'a';
    const char *members[300];
    size_t lengths[300];
    for (size_t i = 0; i < 300; i++) {
        members[i] = big + (i < 280 ? 3 * i : 2000);
        lengths[i] = i < 280 ? 3 + i % 3 : i - 270;
    }
    epsm_set *set;
    CHECK(epsm_set_compile(members, lengths, 300, 0, &set) == EPSM_OK);
    search_on_small_threads(set);
    CHECK(epsm_set_compile(members, lengths, 300, EPSM_IGNORE_CASE, &set) == EPSM_OK);
    search_on_small_threads(set);

    epsm_pattern *patterns[40];
    for (size_t i = 0; i < 40; i++) {
        epsm_pattern *exact;
        CHECK(epsm_compile(big + 7 * i, 4 + i % 9, 0, &exact) == EPSM_OK);
        CHECK(epsm_compile_mismatches(exact, i % 2, NULL, &patterns[i]) == EPSM_OK);
        epsm_free(exact);
    }
    CHECK(epsm_set_compile_patterns(patterns, 40, 0, &set) == EPSM_OK);
    for (size_t i = 0; i < 40; i++) epsm_free(patterns[i]);
    search_on_small_threads(set);
}

int main(void) {
    results_equal_the_naive_search();
    a_failed_compile_gives_its_cause_and_null();
    bad_arguments_give_a_status();
    text_is_found_as_people_write_it();
    a_flush_reports_what_is_certain();
    small_threads_share_a_set_and_call_back_in();
    return 0;
}
