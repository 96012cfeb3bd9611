/* Fails each of the library's allocations in turn, by standing in for glibc's malloc. */
#include "check.h"
#include "seeded.h"

#include <epsm.h>
#include <string.h>

void *__libc_malloc(size_t size);
void *__libc_realloc(void *block, size_t size);
void __libc_free(void *block);

static int ration = -1; /* allocations that may still succeed; negative for any number */
static int requests, live;

void *malloc(size_t size) {
    requests++;
    if (ration == 0) return NULL;
    if (ration > 0) ration--;
    live++;
    return __libc_malloc(size);
}

void *realloc(void *block, size_t size) {
    requests++;
    if (ration == 0) return NULL;
    if (ration > 0) ration--;
    live += block == NULL;
    return __libc_realloc(block, size);
}

void free(void *block) {
    live -= block != NULL;
    __libc_free(block);
}

/* Compiles literals or else `patterns` to a set, and opens a stream on it. */
static void each_allocation_of_a_set_can_fail(epsm_pattern *const *patterns, size_t count) {
    const char *literals[] = {"an", "bananas", "bananas", "a rather longer phrase", "another rather long phrase"};
    int failures = 0;
    for (epsm_status status = EPSM_ERROR_NO_MEMORY; status != EPSM_OK; failures++) {
        epsm_set *set;
        epsm_set_stream *stream = NULL;
        int before = live;
        ration = failures;
        status = patterns ? epsm_set_compile_patterns(patterns, count, 0, &set)
                          : epsm_set_compile(literals + 5 - count, NULL, count, EPSM_IGNORE_ASCII_CASE, &set);
        CHECK((status == EPSM_OK) == (set != NULL));
        if (set) status = epsm_set_stream_open(set, &stream);
        ration = -1;
        CHECK(status == (stream ? EPSM_OK : EPSM_ERROR_NO_MEMORY));
        epsm_set_free(set);
        epsm_set_stream_free(stream);
        CHECK(live == before);
    }
    CHECK(failures >= 8);
}

/* Whichever growth fails, the list keeps the whole matches before it, and can go on. */
static void a_list_that_cannot_grow_stops_the_search(const char *zeros, size_t length) {
    epsm_set *set;
    CHECK(epsm_set_compile((const char *[]){""}, (size_t[]){1}, 1, 0, &set) == EPSM_OK);
    for (int growths = 0; growths < 5; growths++) {
        epsm_list list = {0};
        int before = live;
        ration = growths;
        CHECK(epsm_set_search(set, zeros, length, epsm_list_add_match, &list) == EPSM_STOPPED);
        ration = -1;
        size_t kept = list.length;
        CHECK(kept % 3 == 0 && kept + 3 > list.capacity && (growths > 0) == (kept > 0));
        CHECK(growths > 0 || (!list.values && !list.capacity));
        CHECK(epsm_list_add_match(0, kept / 3, kept / 3 + 1, &list) == 0 && list.length == kept + 3);
        for (size_t i = 0; i < list.length; i += 3) CHECK(list.values[i + 1] == i / 3);
        epsm_list_free(&list);
        CHECK(live == before);
    }
    epsm_set_free(set);
}

static void each_allocation_of_a_set_from_rows_can_fail(void) {
    const int32_t offsets[] = {0, 2, 9, 14};
    int failures = 0;
    for (epsm_status status = EPSM_ERROR_NO_MEMORY; status != EPSM_OK; failures++) {
        epsm_set *set;
        size_t bad_row = 0;
        int before = live;
        ration = failures;
        status = epsm_set_compile_rows("anbananasmango", 14, offsets, 4, 3, EPSM_IGNORE_CASE, &set, &bad_row);
        ration = -1;
        CHECK(status == (set ? EPSM_OK : EPSM_ERROR_NO_MEMORY) && bad_row == SIZE_MAX);
        epsm_set_free(set);
        CHECK(live == before);
    }
    CHECK(failures >= 8);
}

/* Frees the set. Each of the allocations of saving it fails, and then each of those of loading it. */
static void each_allocation_of_saving_and_loading_can_fail(epsm_set *set) {
    size_t size, length;
    CHECK(epsm_set_save(set, NULL, 0, &size) == EPSM_OK);
    void *saved = malloc(size);
    int before = live, failures = 0;
    for (epsm_status status = EPSM_ERROR_NO_MEMORY; status != EPSM_OK; failures++) {
        ration = failures;
        status = epsm_set_save(set, saved, size, &length);
        ration = -1;
        CHECK((status == EPSM_OK || status == EPSM_ERROR_NO_MEMORY) && live == before);
    }
    CHECK(length == size);

    failures = 0;
    for (epsm_status status = EPSM_ERROR_NO_MEMORY; status != EPSM_OK; failures++) {
        epsm_set *loaded = set;
        int recompiled = 0;
        ration = failures;
        status = epsm_set_load(saved, size, &loaded, &recompiled);
        ration = -1;
        CHECK(status == (loaded ? EPSM_OK : EPSM_ERROR_NO_MEMORY) && !recompiled);
        CHECK(!loaded || epsm_set_length(loaded) == epsm_set_length(set));
        epsm_set_free(loaded);
        CHECK(live == before);
    }
    CHECK(failures >= 4);

    before = requests;
    CHECK(epsm_set_length(set) > 0 && epsm_set_memory_usage(set) > 0 && requests == before);
    free(saved);
    epsm_set_free(set);
}

/* Many keys have a cache, and few have none. */
static epsm_set *set_of_keys(size_t count, uint32_t flags) {
    static char keys[5000 * 12];
    static int32_t offsets[5000 + 1];
    for (size_t i = 0; i < 12 * count; i++) keys[i] = (char)('a' + below(26));
    for (size_t i = 0; i <= count; i++) offsets[i] = (int32_t)(12 * i);
    epsm_set *set;
    CHECK(epsm_set_compile_rows(keys, 12 * count, offsets, 4, count, flags, &set, NULL) == EPSM_OK);
    return set;
}

int main(void) {
    static char text[100000];
    memset(text + 90000, 'x', 200);

    /* The very first call, which also reads the environment, allocates nothing. */
    int before = requests;
    CHECK(epsm_memmem(text, sizeof text, text + 90000, 200) == text + 90000 && requests == before);
    CHECK(epsm_memcasemem(text, sizeof text, "XXXXXXXXXX", 10) == text + 90000 && requests == before);
    a_list_that_cannot_grow_stops_the_search(text, 10000);
    each_allocation_of_a_set_from_rows_can_fail();

    int failures = 0;
    for (epsm_status status = EPSM_ERROR_NO_MEMORY; status != EPSM_OK;) {
        epsm_pattern *pattern;
        epsm_stream *stream = NULL;
        before = live;
        ration = failures;
        status = epsm_compile(text + 90000, 200, EPSM_IGNORE_ASCII_CASE, &pattern);
        CHECK((status == EPSM_OK) == (pattern != NULL));
        if (pattern) status = epsm_stream_open(pattern, &stream);
        ration = -1;
        CHECK(status == (stream ? EPSM_OK : EPSM_ERROR_NO_MEMORY));
        failures += status != EPSM_OK;
        epsm_stream_free(stream);
        epsm_free(pattern);
        CHECK(live == before);
    }
    CHECK(failures >= 4);

    epsm_pattern *motifs[2];
    CHECK(epsm_compile_syntax("GGWCC", 5, EPSM_SYNTAX_DNA, 0, &motifs[0], NULL) == EPSM_OK);
    CHECK(epsm_compile_syntax("GTGYCAGCMGCCGCGGTAA", 19, EPSM_SYNTAX_DNA, 0, &motifs[1], NULL) == EPSM_OK);
    for (size_t count = 1; count <= 5; count++) each_allocation_of_a_set_can_fail(NULL, count);
    for (size_t count = 1; count <= 2; count++) each_allocation_of_a_set_can_fail(motifs, count);

    epsm_set *of_patterns;
    epsm_pattern *members[2] = {motifs[0]};
    CHECK(epsm_compile_mismatches(motifs[1], 2, NULL, &members[1]) == EPSM_OK);
    CHECK(epsm_set_compile_patterns(members, 2, 0, &of_patterns) == EPSM_OK);
    each_allocation_of_saving_and_loading_can_fail(of_patterns);
    each_allocation_of_saving_and_loading_can_fail(set_of_keys(3, EPSM_IGNORE_CASE));
    each_allocation_of_saving_and_loading_can_fail(set_of_keys(5000, 0));
    return 0;
}
