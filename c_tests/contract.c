/* The promises of epsm.h other than where matches lie. */
#define _GNU_SOURCE

#include "check.h"
#include "small_stack.h"

#include <epsm.h>
#include <string.h>

static epsm_pattern *compile(const char *text) {
    epsm_pattern *pattern;
    CHECK(epsm_compile(text, strlen(text), 0, &pattern) == EPSM_OK);
    return pattern;
}

static int count_match(uint64_t offset, void *count) {
    (void)offset;
    ++*(size_t *)count;
    return 0;
}

static int stop(uint64_t offset, void *count) {
    if (count) count_match(offset, count);
    return -1;
}

static epsm_status refusal(const void *bytes, size_t length, uint32_t flags, uint32_t algorithm,
                           uint32_t backend) {
    epsm_pattern *out = (epsm_pattern *)&out;
    epsm_status status = epsm_compile_with(bytes, length, flags, algorithm, backend, &out);
    CHECK(out == NULL);
    return status;
}

static void a_failed_compile_gives_its_cause_and_null(void) {
    CHECK(epsm_compile("a", 1, 0, NULL) == EPSM_ERROR_NULL);
    CHECK(refusal(NULL, 1, 0, 0, 0) == EPSM_ERROR_NULL);
    CHECK(refusal("", 0, 0, 0, 0) == EPSM_ERROR_EMPTY_PATTERN);
    CHECK(refusal(NULL, 0, 0, 0, 0) == EPSM_ERROR_EMPTY_PATTERN);
    CHECK(refusal("a", (size_t)EPSM_MAX_PATTERN_LENGTH + 1, 0, 0, 0) == EPSM_ERROR_PATTERN_TOO_LONG);
    CHECK(refusal("a", SIZE_MAX, 0, 0, 0) == EPSM_ERROR_PATTERN_TOO_LONG);
    CHECK(refusal("a", 1, 4, 0, 0) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(refusal("a", 1, 0, 5, 0) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(refusal("a", 1, 0, 0, 6) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(refusal("abc", 3, 0, EPSM_ALGORITHM_B, 0) == EPSM_ERROR_UNSUPPORTED);
    CHECK(refusal("fifteen letters", 15, 0, EPSM_ALGORITHM_C, 0) == EPSM_ERROR_UNSUPPORTED);
    CHECK(refusal("a", 1, 0, EPSM_ALGORITHM_A, EPSM_BACKEND_PORTABLE) == EPSM_ERROR_UNSUPPORTED);
}

static void bad_arguments_give_a_status(void) {
    epsm_pattern *p = compile("a");
    size_t n = 0, cursor = 0, array[1], huge = (size_t)PTRDIFF_MAX + 1;
    CHECK(epsm_search(NULL, "a", 1, stop, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_search(p, NULL, 1, stop, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_search(p, "a", 1, NULL, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_search(p, "a", huge, stop, NULL) == EPSM_ERROR_INVALID_ARGUMENT);

    epsm_status (*const sized[])(const epsm_pattern *, const void *, size_t, size_t *) = {
        epsm_count, epsm_find, epsm_rfind};
    for (int i = 0; i < 3; i++) {
        CHECK(sized[i](NULL, "a", 1, &n) == EPSM_ERROR_NULL);
        CHECK(sized[i](p, NULL, 1, &n) == EPSM_ERROR_NULL);
        CHECK(sized[i](p, "a", 1, NULL) == EPSM_ERROR_NULL);
        CHECK(sized[i](p, "a", huge, &n) == EPSM_ERROR_INVALID_ARGUMENT);
    }

    CHECK(epsm_find_all(NULL, "a", 1, &cursor, array, 1, &n) == EPSM_ERROR_NULL);
    CHECK(epsm_find_all(p, NULL, 1, &cursor, array, 1, &n) == EPSM_ERROR_NULL);
    CHECK(epsm_find_all(p, "a", 1, NULL, array, 1, &n) == EPSM_ERROR_NULL);
    CHECK(epsm_find_all(p, "a", 1, &cursor, NULL, 1, &n) == EPSM_ERROR_NULL);
    CHECK(epsm_find_all(p, "a", 1, &cursor, array, 1, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_find_all(p, "a", 1, &cursor, array, 0, &n) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(epsm_find_all(p, "a", huge, &cursor, array, 1, &n) == EPSM_ERROR_INVALID_ARGUMENT);
    cursor = 2;
    CHECK(epsm_find_all(p, "a", 1, &cursor, array, 1, &n) == EPSM_ERROR_INVALID_ARGUMENT);

    epsm_stream *stream = (epsm_stream *)&stream;
    CHECK(epsm_stream_open(NULL, &stream) == EPSM_ERROR_NULL && stream == NULL);
    CHECK(epsm_stream_open(p, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_stream_open(p, &stream) == EPSM_OK);
    CHECK(epsm_stream_feed(NULL, "a", 1, stop, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_stream_feed(stream, NULL, 1, stop, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_stream_feed(stream, "a", 1, NULL, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_stream_feed(stream, "a", huge, stop, NULL) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(epsm_stream_feed(stream, "b", 1, stop, NULL) == EPSM_OK);
    epsm_stream_free(stream);
    epsm_free(p);

    epsm_free(NULL);
    epsm_stream_reset(NULL);
    epsm_stream_free(NULL);
}

static epsm_status syntax_refusal(const char *source, size_t length, uint32_t syntax, uint32_t flags,
                                  size_t *offset) {
    epsm_pattern *out = (epsm_pattern *)&out;
    epsm_status status = epsm_compile_syntax(source, length, syntax, flags, &out, offset);
    CHECK(out == NULL);
    return status;
}

static void classes_are_checked_and_give_an_ordinary_pattern(void) {
    uint8_t classes[64] = {0};
    epsm_pattern *p = (epsm_pattern *)&p;
    size_t n = 77;
    CHECK(epsm_compile_classes(classes, 1, 0, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_compile_classes(NULL, 1, 0, &p) == EPSM_ERROR_NULL && !p);
    CHECK(epsm_compile_classes(NULL, 0, 0, &p) == EPSM_ERROR_EMPTY_PATTERN);
    CHECK(epsm_compile_classes(classes, 1025, 0, &p) == EPSM_ERROR_PATTERN_TOO_LONG);
    CHECK(epsm_compile_classes(classes, SIZE_MAX, 0, &p) == EPSM_ERROR_PATTERN_TOO_LONG);
    CHECK(epsm_compile_classes(classes, 1, 4, &p) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(epsm_compile_syntax("41", 2, EPSM_SYNTAX_HEX, 0, NULL, &n) == EPSM_ERROR_NULL);
    CHECK(syntax_refusal(NULL, 1, EPSM_SYNTAX_HEX, 0, &n) == EPSM_ERROR_NULL);
    CHECK(syntax_refusal(NULL, 0, EPSM_SYNTAX_DNA, 0, &n) == EPSM_ERROR_EMPTY_PATTERN);
    CHECK(syntax_refusal("41", 2, 0, 0, &n) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(syntax_refusal("41", 2, 4, 0, &n) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(syntax_refusal("41", 2, EPSM_SYNTAX_HEX, 4, &n) == EPSM_ERROR_INVALID_ARGUMENT && n == 77);
    CHECK(syntax_refusal("41", 2, EPSM_SYNTAX_DNA, 0, NULL) == EPSM_ERROR_SYNTAX);
    CHECK(syntax_refusal("41 42", 4, EPSM_SYNTAX_HEX, 0, &n) == EPSM_ERROR_SYNTAX && n == 4);

    memset(classes, 0xFF, 32);
    classes[32 + 'n' / 8] = 1 << 'n' % 8;
    CHECK(epsm_compile_classes(classes, 2, EPSM_IGNORE_ASCII_CASE, &p) == EPSM_OK);
    CHECK(epsm_pattern_length(p) == 2 && epsm_pattern_length(NULL) == 0);
    CHECK(epsm_count(p, "nbaNanas", 8, &n) == EPSM_OK && n == 2);
    epsm_free(p);
    CHECK(epsm_compile_syntax("AAR", 3, EPSM_SYNTAX_DNA_REVERSE, 0, &p, NULL) == EPSM_OK);
    CHECK(epsm_rfind(p, "AAGcuuA", 7, &n) == EPSM_OK && n == 3);
    epsm_free(p);
}

static void a_refused_source_has_a_message(void) {
    CHECK(strcmp(epsm_syntax_message("48 [2-4]", 8, EPSM_SYNTAX_HEX), "a jump must have one length") == 0);
    CHECK(strcmp(epsm_syntax_message("AJ", 2, EPSM_SYNTAX_DNA_REVERSE), "J is no IUPAC code") == 0);
    CHECK(epsm_syntax_message("48 [2-4]", 2, EPSM_SYNTAX_HEX) == NULL);
    CHECK(epsm_syntax_message(NULL, 0, EPSM_SYNTAX_HEX) && epsm_syntax_message(NULL, 1, EPSM_SYNTAX_HEX));
    CHECK(epsm_syntax_message("48", 2, 0) != NULL);
}

static void mismatches_are_checked_and_outlive_their_pattern(void) {
    const uint8_t last_must_match[] = {0, 0, 0, 7};
    epsm_pattern *exact = compile("GATC"), *p = exact, *any;
    size_t n = 77;
    CHECK(epsm_compile_mismatches(NULL, 1, NULL, &p) == EPSM_ERROR_NULL && !p);
    CHECK(epsm_compile_mismatches(exact, 1, NULL, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_compile_mismatches(exact, 1, last_must_match, &p) == EPSM_OK);
    epsm_free(exact);
    CHECK(epsm_find(p, "GATT GCTC", 9, &n) == EPSM_OK && n == 5);
    CHECK(epsm_compile_mismatches(p, SIZE_MAX, NULL, &any) == EPSM_OK);
    CHECK(epsm_count(any, "GATT GCTC", 9, &n) == EPSM_OK && n == 6);
    CHECK(epsm_distance(p, "CATT", 4, &n) == EPSM_OK && n == 2);
    CHECK(epsm_distance(p, "CATT", 3, &n) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(epsm_distance(NULL, "CATT", 4, &n) == EPSM_ERROR_NULL);
    CHECK(epsm_distance(p, NULL, 4, &n) == EPSM_ERROR_NULL);
    CHECK(epsm_distance(p, "CATT", 4, NULL) == EPSM_ERROR_NULL);
    epsm_free(any);
    epsm_free(p);
}

static void rows_are_checked_and_need_no_alignment(void) {
    epsm_pattern *p = compile("an");
    const char *data = "anmangopeanut";
    const int32_t narrow[] = {2, 7, 7, 10, 13, 14};
    const int64_t wide[] = {2, 7, 7, 10, 13};
    uint8_t bitmap[2] = {0xFF, 0xFF}, odd[1 + sizeof wide];
    CHECK(epsm_match_rows(NULL, data, 13, narrow, 4, 4, bitmap) == EPSM_ERROR_NULL);
    CHECK(epsm_match_rows(p, NULL, 13, narrow, 4, 4, bitmap) == EPSM_ERROR_NULL);
    CHECK(epsm_match_rows(p, data, 13, NULL, 4, 4, bitmap) == EPSM_ERROR_NULL);
    CHECK(epsm_match_rows(p, data, 13, narrow, 4, 4, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_match_rows(p, data, 13, narrow, 2, 4, bitmap) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(epsm_match_rows(p, data, 13, narrow, 4, 5, bitmap) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(epsm_match_rows(p, data, 13, narrow, 4, SIZE_MAX, bitmap) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(epsm_match_rows(p, NULL, 0, NULL, 8, 0, NULL) == EPSM_OK && bitmap[0] == 0xFF);
    CHECK(epsm_match_rows(p, data, 13, narrow, 4, 4, bitmap) == EPSM_OK);
    CHECK(bitmap[0] == 1 && bitmap[1] == 0xFF);
    memcpy(odd + 1, wide, sizeof wide);
    CHECK(epsm_match_rows(p, data, 13, odd + 1, 8, 4, bitmap + 1) == EPSM_OK && bitmap[1] == 1);
    epsm_free(p);
}

static void empty_and_null_arguments_suit(void *(*find)(const void *, size_t, const void *, size_t)) {
    const char *text = "abc";
    CHECK(find(text, 3, "", 0) == text && find(text, 0, NULL, 0) == text && !find(NULL, 0, "", 0));
    CHECK(!find(text, 3, "abcd", 4) && !find(NULL, 0, "a", 1));
    CHECK(!find(NULL, 3, "a", 1) && !find(text, 3, NULL, 1));
    CHECK(!find(text, SIZE_MAX, "a", 1));
    CHECK(find(text, 3, "bc", 2) == text + 1);
}

static void memcasemem_folds_letters_only(void) {
    const char *text = "[\xC9\0Z {\xE9\0z";
    CHECK(epsm_memcasemem(text, 9, "{\xE9\0Z", 4) == text + 5 && !epsm_memmem(text, 9, "{\xE9\0Z", 4));
}

static void names_are_static_text(void) {
    for (epsm_status a = -10; a <= 2; a++)
        for (epsm_status b = a + 1; b <= 2; b++)
            CHECK(strcmp(epsm_status_message(a), epsm_status_message(b)) != 0);
    CHECK(*epsm_status_message(INT32_MIN) && *epsm_status_message(INT32_MAX));

    char version[40];
    sprintf(version, "%d.%d.%d", EPSM_VERSION_MAJOR, EPSM_VERSION_MINOR, EPSM_VERSION_PATCH);
    CHECK(!strcmp(version, epsm_version()));

    static const char *const names[] = {NULL, "portable", "sse42", "avx2", "avx512", "neon"};
    for (uint32_t backend = 0; backend <= EPSM_BACKEND_NEON; backend++) {
        epsm_pattern *p;
        if (epsm_compile_with("a", 1, 0, 0, backend, &p) == EPSM_ERROR_UNSUPPORTED && backend > 1) continue;
        CHECK(p && !strcmp(epsm_backend_name(p), backend ? names[backend] : epsm_backend_name(NULL)));
        epsm_free(p);
    }
}

static void the_backend_variable_is_read_once(void) {
    const char *before = epsm_backend_name(NULL);
    static char setting[] = "EPSM_BACKEND=portable";
    CHECK(putenv(setting) == 0);
    CHECK(!strcmp(before, epsm_backend_name(NULL)));
}

static void a_stream_outlives_its_pattern_and_stays_stopped(void) {
    epsm_pattern *p = compile("abab");
    epsm_stream *stream;
    size_t calls = 0;
    CHECK(epsm_search(p, "abababab", 8, stop, &calls) == EPSM_STOPPED && calls == 1);
    CHECK(epsm_stream_open(p, &stream) == EPSM_OK);
    epsm_free(p);
    CHECK(epsm_stream_feed(stream, "aba", 3, stop, &calls) == EPSM_OK);
    CHECK(epsm_stream_feed(stream, "bab", 3, stop, &calls) == EPSM_STOPPED && calls == 2);
    CHECK(epsm_stream_feed(stream, "abab", 4, stop, &calls) == EPSM_STOPPED && calls == 2);
    epsm_stream_reset(stream);
    CHECK(epsm_stream_feed(stream, "ababab", 6, count_match, &calls) == EPSM_OK && calls == 4);
    epsm_stream_free(stream);
}

/* Long enough for every stage of the engine: filler, then a run of a's. */
enum { FILLER = 50000, RUN = 3000 };
static char big[FILLER + RUN];

struct job {
    const epsm_pattern *pattern;
    size_t m, calls;
};

static int search_again(uint64_t offset, void *context) {
    struct job *job = context;
    CHECK(offset == FILLER + job->calls);
    if (job->calls++ % 1000 != 500) return 0;
    size_t count = 0, last;
    CHECK(epsm_search(job->pattern, big, sizeof big, count_match, &count) == EPSM_OK);
    CHECK(count == RUN - job->m + 1);
    CHECK(epsm_rfind(job->pattern, big, FILLER, &last) == EPSM_NOT_FOUND);
    CHECK(epsm_memmem(big, sizeof big, big + FILLER, job->m) == big + FILLER);
    CHECK(epsm_memcasemem(big, sizeof big, big + FILLER, job->m) == big + FILLER);
    epsm_free(compile("another"));
    return 0;
}

static void *run_job(void *context) {
    /* Where threads cannot be as small as STACK, use up the difference. */
    volatile char ballast[stack_size() - STACK + 1];
    ballast[0] = 0;
    struct job *job = context;
    CHECK(epsm_search(job->pattern, big, sizeof big, search_again, job) == EPSM_OK);
    CHECK(job->calls == RUN - job->m + 1 + (size_t)ballast[0]);
    return NULL;
}

static void small_threads_share_a_pattern_and_call_back_in(void) {
    for (size_t i = 0; i < sizeof big; i++) big[i] = i < FILLER ? "bcdxyz"[i % 6] : 'a';
    for (size_t m = 2; m < 2000; m *= 5) {
        epsm_pattern *p;
        CHECK(epsm_compile(big + FILLER, m, 0, &p) == EPSM_OK);
        pthread_t threads[3];
        struct job jobs[3] = {{p, m, 0}, {p, m, 0}, {p, m, 0}};
        for (int i = 0; i < 3; i++) threads[i] = start_small_thread(run_job, &jobs[i]);
        for (int i = 0; i < 3; i++) CHECK(pthread_join(threads[i], NULL) == 0);
        epsm_free(p);
    }
}

#ifdef __GLIBC__
static int cancel_self(uint64_t offset, void *count) {
    CHECK(pthread_cancel(pthread_self()) == 0);
    pthread_testcancel(); /* as printf would */
    return count_match(offset, count);
}

struct cancelled {
    const epsm_pattern *pattern;
    epsm_stream *stream;
    size_t calls;
};

static void *search_until_cancelled(void *context) {
    struct cancelled *job = context;
    if (job->stream) epsm_stream_feed(job->stream, "aaa", 3, cancel_self, &job->calls);
    else epsm_search(job->pattern, "aaa", 3, cancel_self, &job->calls);
    pthread_testcancel();
    return NULL;
}

static void a_cancellation_waits_for_the_search(void) {
    epsm_pattern *p = compile("a");
    struct cancelled jobs[2] = {{p, NULL, 0}, {p, NULL, 0}};
    CHECK(epsm_stream_open(p, &jobs[1].stream) == EPSM_OK);
    for (int i = 0; i < 2; i++) {
        pthread_t thread;
        void *result;
        CHECK(pthread_create(&thread, NULL, search_until_cancelled, &jobs[i]) == 0);
        CHECK(pthread_join(thread, &result) == 0 && result == PTHREAD_CANCELED && jobs[i].calls == 3);
    }
    epsm_stream_free(jobs[1].stream);
    epsm_free(p);
}
#endif

int main(void) {
    a_failed_compile_gives_its_cause_and_null();
    bad_arguments_give_a_status();
    classes_are_checked_and_give_an_ordinary_pattern();
    a_refused_source_has_a_message();
    mismatches_are_checked_and_outlive_their_pattern();
    rows_are_checked_and_need_no_alignment();
    empty_and_null_arguments_suit(epsm_memmem);
    empty_and_null_arguments_suit(epsm_memcasemem);
    memcasemem_folds_letters_only();
    names_are_static_text();
    the_backend_variable_is_read_once();
    a_stream_outlives_its_pattern_and_stays_stopped();
    small_threads_share_a_pattern_and_call_back_in();
#ifdef __GLIBC__
    a_cancellation_waits_for_the_search();
#endif
    return 0;
}
