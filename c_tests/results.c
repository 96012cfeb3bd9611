/* Every entry point, backend, algorithm and flag against a naive search. Texts,
 * patterns and chunks are heap blocks of their exact size, so that valgrind sees
 * any read beyond them. */
#include "check.h"

#include <ctype.h>
#include <epsm.h>
#include <string.h>

enum { LONGEST_TEXT = 12000 };

struct list {
    size_t count, offsets[LONGEST_TEXT];
};

static int append(uint64_t offset, void *context) {
    struct list *list = context;
    CHECK(list->count < LONGEST_TEXT);
    list->offsets[list->count++] = (size_t)offset;
    return 0;
}

static size_t below(size_t limit) {
    static uint32_t state = 1; /* the same numbers with every C library */
    state = state * 1664525 + 1013904223;
    return (state >> 8) % limit;
}

static unsigned char *copy(const unsigned char *bytes, size_t length) {
    if (length == 0) return NULL;
    unsigned char *block = malloc(length);
    CHECK(block);
    return memcpy(block, bytes, length);
}

static void naive(const unsigned char *p, size_t m, const unsigned char *t, size_t n, uint32_t flags,
                  struct list *out) {
    int fold = flags & EPSM_IGNORE_ASCII_CASE;
    out->count = 0;
    for (size_t start = 0; start + m <= n; start++) {
        size_t i = 0;
        while (i < m && (fold ? tolower(p[i]) == tolower(t[start + i]) : p[i] == t[start + i])) i++;
        if (i < m) continue;
        append(start, out);
        if (flags & EPSM_NON_OVERLAPPING) start += m - 1;
    }
}

/* Checks `found` and empties it. */
static void expect(struct list *found, const struct list *expected) {
    CHECK(found->count == expected->count);
    CHECK(!memcmp(found->offsets, expected->offsets, found->count * sizeof(size_t)));
    found->count = 0;
}

static void check_entry_points(const epsm_pattern *pattern, const unsigned char *t, size_t n,
                               const struct list *expected, size_t last) {
    static struct list found;
    CHECK(epsm_search(pattern, t, n, append, &found) == EPSM_OK);
    expect(&found, expected);

    size_t result;
    CHECK(epsm_count(pattern, t, n, &result) == EPSM_OK && result == expected->count);
    epsm_status status = expected->count ? EPSM_OK : EPSM_NOT_FOUND;
    CHECK(epsm_find(pattern, t, n, &result) == status);
    CHECK(result == (expected->count ? expected->offsets[0] : SIZE_MAX));
    CHECK(epsm_rfind(pattern, t, n, &result) == status && result == last);

    size_t cursor = 0, batch[40], capacity = 1 + below(40);
    do {
        status = epsm_find_all(pattern, t, n, &cursor, batch, capacity, &result);
        CHECK(status == (result == capacity ? EPSM_STOPPED : EPSM_OK));
        for (size_t i = 0; i < result; i++) append(batch[i], &found);
    } while (status == EPSM_STOPPED);
    expect(&found, expected);

    epsm_stream *stream;
    CHECK(epsm_stream_open(pattern, &stream) == EPSM_OK);
    for (size_t fed = 0, length; fed < n; fed += length) {
        length = below(below(8) ? 40 : 5000);
        if (length > n - fed) length = n - fed;
        unsigned char *chunk = copy(t + fed, length);
        CHECK(epsm_stream_feed(stream, chunk, length, append, &found) == EPSM_OK);
        free(chunk);
    }
    epsm_stream_free(stream);
    expect(&found, expected);
}

/* Returns the number of ways in which the pattern was compiled. */
static int check_case(const unsigned char *p, size_t m, const unsigned char *t, size_t n) {
    static struct list expected;
    int ways = 0;
    naive(p, m, t, n, 0, &expected);
    CHECK(epsm_memmem(t, n, p, m) == (expected.count ? t + expected.offsets[0] : NULL));
    for (uint32_t flags = 0; flags < 4; flags++) {
        naive(p, m, t, n, flags & EPSM_IGNORE_ASCII_CASE, &expected);
        size_t last = expected.count ? expected.offsets[expected.count - 1] : SIZE_MAX;
        naive(p, m, t, n, flags, &expected);
        for (uint32_t algorithm = 0; algorithm <= EPSM_ALGORITHM_C; algorithm++) {
            for (uint32_t backend = 1; backend <= EPSM_BACKEND_NEON; backend++) {
                epsm_pattern *pattern;
                unsigned char *bytes = copy(p, m);
                epsm_status status = epsm_compile_with(bytes, m, flags, algorithm, backend, &pattern);
                free(bytes);
                if (status == EPSM_ERROR_UNSUPPORTED) continue;
                CHECK(status == EPSM_OK);
                check_entry_points(pattern, t, n, &expected, last);
                epsm_free(pattern);
                ways++;
            }
        }
    }
    return ways;
}

int main(void) {
    static const size_t lengths[] = {1, 2, 3, 4, 5, 8, 9, 15, 16, 17, 32, 33, 64, 100, 256};
    static const unsigned char letters[] = {'a', 'A', 0, 'b', 0xFF, '@', '`'};
    static unsigned char source[LONGEST_TEXT];
    for (size_t i = 0; i < sizeof lengths / sizeof *lengths; i++) {
        for (int round = 0; round < 12; round++) {
            size_t m = lengths[i], alphabet = 1 + below(sizeof letters);
            size_t n = round == 0 ? 0 : round < 10 ? m - 1 + below(100) : 3000 + below(9000);
            for (size_t j = 0; j < n + m && j < LONGEST_TEXT; j++) source[j] = letters[below(alphabet)];
            unsigned char *t = copy(source, n), *p = copy(source + (n > m ? below(n - m + 1) : 0), m);
            CHECK(check_case(p, m, t, n) >= 4);
            free(t);
            free(p);
        }
    }
    return 0;
}
