/* The contract of epsm_set_save, epsm_set_load, epsm_set_length and epsm_set_memory_usage. */
#include "check.h"
#include "checksum.h"
#include "seeded.h"

#include <epsm.h>
#include <string.h>

enum { MANY_KEYS = 5000, KEY_LENGTH = 12, FIRST_SECTION = 80 };

/* The members of the sets, one after another, and so a text in which they match. */
static char keys[MANY_KEYS * KEY_LENGTH];

static epsm_set *set_of_keys(size_t count, uint32_t flags) {
    static int32_t offsets[MANY_KEYS + 1];
    for (size_t i = 0; i <= count; i++) offsets[i] = (int32_t)(KEY_LENGTH * i);
    epsm_set *set;
    CHECK(epsm_set_compile_rows(keys, sizeof keys, offsets, 4, count, flags, &set, NULL) == EPSM_OK);
    return set;
}

/* A set with a class, mismatches, ignored case and delimiters. */
static epsm_set *set_of_patterns(void) {
    epsm_pattern *members[3];
    uint8_t must_match[KEY_LENGTH] = {1}, before[32];
    memset(before, 0x7F, sizeof before);
    CHECK(epsm_compile_syntax("61 ?2", 5, EPSM_SYNTAX_HEX, 0, &members[0], NULL) == EPSM_OK);
    CHECK(epsm_compile(keys, KEY_LENGTH, EPSM_IGNORE_ASCII_CASE, &members[1]) == EPSM_OK);
    CHECK(epsm_compile_mismatches(members[1], 6, must_match, &members[2]) == EPSM_OK);
    epsm_set *plain, *set;
    CHECK(epsm_set_compile_patterns(members, 3, EPSM_PREFER_FIRST, &plain) == EPSM_OK);
    CHECK(epsm_set_compile_delimited(plain, before, NULL, &set) == EPSM_OK);
    for (size_t i = 0; i < 3; i++) epsm_free(members[i]);
    epsm_set_free(plain);
    return set;
}

static unsigned char *save(const epsm_set *set, size_t *size) {
    size_t length = 0;
    CHECK(epsm_set_save(set, NULL, 0, size) == EPSM_OK);
    unsigned char *saved = malloc(*size);
    CHECK(saved && epsm_set_save(set, saved, *size, &length) == EPSM_OK && length == *size);
    return saved;
}

/* Loads a copy that ends where its block does, so that valgrind sees a read beyond it, or after the call. */
static epsm_status load_copy(const unsigned char *saved, size_t size, size_t shift, epsm_set **out, int *recompiled) {
    unsigned char *block = malloc(shift + size);
    CHECK(block);
    epsm_status status = epsm_set_load(memcpy(block + shift, saved, size), size, out, recompiled);
    free(memset(block, 0, shift + size));
    return status;
}

static void is_refused(const unsigned char *saved, size_t size) {
    epsm_set *loaded = (epsm_set *)keys;
    CHECK(load_copy(saved, size, 1, &loaded, NULL) == EPSM_ERROR_BAD_SAVED_SET && !loaded);
}

static void loads_as(const epsm_set *set, const unsigned char *saved, size_t size, size_t shift, int is_stale) {
    epsm_set *loaded;
    int recompiled = -1;
    CHECK(load_copy(saved, size, shift, &loaded, &recompiled) == EPSM_OK && recompiled == is_stale);
    CHECK(epsm_set_length(loaded) == epsm_set_length(set) && epsm_set_memory_usage(loaded) > 0);
    epsm_list expected = {0}, found = {0};
    CHECK(epsm_set_search(set, keys, sizeof keys / 8, epsm_list_add_match, &expected) == EPSM_OK);
    CHECK(epsm_set_search(loaded, keys, sizeof keys / 8, epsm_list_add_match, &found) == EPSM_OK);
    CHECK(found.length == expected.length && (found.length > 0) == (epsm_set_length(set) > 0));
    CHECK(!found.length || !memcmp(found.values, expected.values, found.length * sizeof *found.values));
    epsm_list_free(&expected);
    epsm_list_free(&found);
    epsm_set_free(loaded);
}

/* The offset of the third section's length. */
static size_t cache_of(const unsigned char *saved) {
    size_t at = FIRST_SECTION;
    for (int section = 0; section < 2; section++) {
        size_t length = 0;
        for (size_t i = 0; i < 4; i++) length |= (size_t)saved[at + i] << 8 * i;
        at += 8 + length;
    }
    return at;
}

static void null_is_refused(void) {
    epsm_set *set = set_of_keys(2, 0), *loaded = set;
    size_t size, length;
    unsigned char *saved = save(set, &size);
    CHECK(epsm_set_length(NULL) == 0 && epsm_set_memory_usage(NULL) == 0);
    CHECK(epsm_set_save(NULL, saved, size, &length) == EPSM_ERROR_NULL);
    CHECK(epsm_set_save(set, NULL, size, &length) == EPSM_ERROR_NULL);
    CHECK(epsm_set_save(set, saved, size, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_set_load(saved, size, NULL, NULL) == EPSM_ERROR_NULL);
    CHECK(epsm_set_load(NULL, size, &loaded, NULL) == EPSM_ERROR_NULL && !loaded);
    CHECK(epsm_set_load(NULL, 0, &loaded, NULL) == EPSM_ERROR_BAD_SAVED_SET);
    CHECK(epsm_set_load(saved, size, &loaded, NULL) == EPSM_OK && epsm_set_length(loaded) == 2);
    epsm_set_free(loaded);
    epsm_set_free(set);
    free(saved);
}

/* Any buffer gets the size, and nothing is written outside it or beyond that size. */
static void any_buffer_is_safe(const epsm_set *set, const unsigned char *saved, size_t size) {
    unsigned char *block = malloc(size + 32);
    CHECK(block);
    for (size_t capacity = 0; capacity < size + 16; capacity++) {
        size_t shift = capacity % 16, length = 0, written = capacity < size ? capacity : size;
        epsm_status status = epsm_set_save(set, (char *)memset(block, '#', size + 32) + shift, capacity, &length);
        CHECK(status == (capacity < size ? EPSM_ERROR_INVALID_ARGUMENT : EPSM_OK) && length == size);
        CHECK(status != EPSM_OK || !memcmp(block + shift, saved, size));
        for (size_t i = 0; i < size + 32; i++) CHECK(block[i] == '#' || (i >= shift && i < shift + written));
    }
    free(block);
}

static void a_small_set_keeps_the_contract(epsm_set *set, size_t members) {
    size_t size;
    unsigned char *saved = save(set, &size);
    CHECK(epsm_set_length(set) == members && cache_of(saved) == size - 16);
    any_buffer_is_safe(set, saved, size);
    for (size_t shift = 0; shift < 16; shift++) loads_as(set, saved, size, shift, 0);
    for (size_t length = 0; length < size; length++) is_refused(saved, length);
    for (size_t bit = 0; bit < 8 * size; bit++) {
        saved[bit / 8] ^= (unsigned char)(1u << bit % 8);
        is_refused(saved, size);
        saved[bit / 8] ^= (unsigned char)(1u << bit % 8);
    }

    /* One byte too many, and then a later version with a right checksum. */
    CHECK((saved = realloc(saved, size + 1)));
    saved[size] = 0;
    is_refused(saved, size + 1);
    saved[8]++;
    set_checksum(saved, size);
    is_refused(saved, size);
    epsm_set_free(set);
    free(saved);
}

static void a_large_set_has_a_cache(void) {
    epsm_set *set = set_of_keys(MANY_KEYS, 0), *small = set_of_keys(2, 0);
    CHECK(epsm_set_length(set) == MANY_KEYS);
    CHECK(epsm_set_memory_usage(set) > sizeof keys + epsm_set_memory_usage(small));
    size_t size;
    unsigned char *saved = save(set, &size);
    size_t cache = cache_of(saved) + 8;
    CHECK(size > cache + MANY_KEYS);
    for (size_t shift = 0; shift < 4; shift++) loads_as(set, saved, size, shift, 0);
    for (int round = 0; round < 8; round++) {
        size_t at = cache + below(size - cache);
        is_refused(saved, at);
        saved[at] ^= 1;
        is_refused(saved, size);
        saved[at] ^= 1;
    }

    /* A cache that the library does not know is ignored. */
    memset(saved + cache, '#', size - cache);
    set_checksum(saved, size);
    loads_as(set, saved, size, 0, 1);
    epsm_set_free(small);
    epsm_set_free(set);
    free(saved);
}

int main(void) {
    for (size_t i = 0; i < sizeof keys; i++) keys[i] = (char)('a' + below(26));
    null_is_refused();
    a_small_set_keeps_the_contract(set_of_keys(0, 0), 0);
    a_small_set_keeps_the_contract(set_of_keys(3, EPSM_IGNORE_CASE | EPSM_NON_OVERLAPPING), 3);
    a_small_set_keeps_the_contract(set_of_patterns(), 3);
    a_large_set_has_a_cache();
    return 0;
}
