/* The promises of the functions for Arrow arrays. */
#define _GNU_SOURCE

#include "arrow.h"
#include "check.h"
#include "small_stack.h"

#include <epsm.h>
#include <string.h>

static void release_schema(struct ArrowSchema *schema) {
    CHECK(!schema);
}

static void release_array(struct ArrowArray *array) {
    CHECK(!array);
}

enum { ROWS = 3000, LONG_ROW = 40 };

static struct view {
    int32_t length;
    char prefix[4];
    int32_t buffer, offset;
} views[ROWS];
static uint8_t validity[ROWS / 8];
static char data[ROWS * LONG_ROW];
static const int64_t data_size = sizeof data;
static const void *view_buffers[] = {validity, views, data, &data_size};

static epsm_pattern *pattern, *near;
static epsm_set *set;

/* Every other row is short, and the long ones adjoin only in the first half. All of them match. */
static void *search_views(void *unused) {
    static uint8_t bitmap[ROWS / 8];
    const struct ArrowSchema schema = {.format = "vu", .release = release_schema};
    const struct ArrowArray array = {
        .length = ROWS, .null_count = -1, .n_buffers = 4, .buffers = view_buffers, .release = release_array};
    memset(validity, 0xFF, sizeof validity);
    for (size_t i = 0; i < sizeof data; i++) data[i] = "an"[i % 2];
    for (int row = 0; row < ROWS; row++) {
        int32_t offset = row < ROWS / 2 ? row / 2 * LONG_ROW : row * LONG_ROW;
        views[row] = (struct view){row % 2 ? LONG_ROW : 4, {'a', 'n', 'a', 'n'}, 0, row % 2 ? offset : 0};
    }
    for (int search = 0; search < 3; search++) {
        memset(bitmap, 0, sizeof bitmap);
        CHECK(search == 2 ? epsm_set_match_arrow(set, &schema, &array, bitmap) == EPSM_OK
                          : epsm_match_arrow(search ? near : pattern, &schema, &array, bitmap) == EPSM_OK);
        for (size_t i = 0; i < sizeof bitmap; i++) CHECK(bitmap[i] == 0xFF);
    }
    return unused;
}

static void strings_are_checked_and_searched(void) {
    const int32_t offsets[] = {0, 2, 7, 10, 16, 19};
    const uint8_t fourth_is_null = 0x17;
    const void *buffers[] = {&fourth_is_null, offsets, "anmangopeabananafig"};
    struct ArrowSchema schema = {.format = "u", .release = release_schema};
    struct ArrowArray array = {4, 1, 1, 3, 0, buffers, NULL, NULL, release_array, NULL};
    uint8_t bitmap = 0xFF;
    CHECK(epsm_match_arrow(pattern, &schema, &array, &bitmap) == EPSM_OK && bitmap == 1);
    CHECK(epsm_set_match_arrow(set, &schema, &array, &bitmap) == EPSM_OK && bitmap == 9);
    CHECK(epsm_match_arrow(NULL, &schema, &array, &bitmap) == EPSM_ERROR_NULL);
    CHECK(epsm_set_match_arrow(NULL, &schema, &array, &bitmap) == EPSM_ERROR_NULL);
    CHECK(epsm_match_arrow(pattern, NULL, &array, &bitmap) == EPSM_ERROR_NULL);
    CHECK(epsm_match_arrow(pattern, &schema, NULL, &bitmap) == EPSM_ERROR_NULL);
    CHECK(epsm_match_arrow(pattern, &schema, &array, NULL) == EPSM_ERROR_NULL);
    array.length = 0;
    CHECK(epsm_match_arrow(pattern, &schema, &array, NULL) == EPSM_OK);
    schema.format = "l";
    CHECK(epsm_match_arrow(pattern, &schema, &array, &bitmap) == EPSM_ERROR_UNSUPPORTED);
    array.release = NULL;
    CHECK(epsm_match_arrow(pattern, &schema, &array, &bitmap) == EPSM_ERROR_INVALID_ARGUMENT);
}

int main(void) {
    const char *members[] = {"an", "fig"};
    CHECK(epsm_compile("an", 2, 0, &pattern) == EPSM_OK);
    CHECK(epsm_compile_mismatches(pattern, 1, NULL, &near) == EPSM_OK);
    CHECK(epsm_set_compile(members, NULL, 2, 0, &set) == EPSM_OK);
    strings_are_checked_and_searched();
    CHECK(pthread_join(start_small_thread(search_views, NULL), NULL) == 0);
    epsm_set_free(set);
    epsm_free(near);
    epsm_free(pattern);
    return 0;
}
