/* Fails each of the library's allocations in turn, by standing in for glibc's malloc. */
#include "check.h"

#include <epsm.h>
#include <string.h>

void *__libc_malloc(size_t size);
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

void free(void *block) {
    live -= block != NULL;
    __libc_free(block);
}

int main(void) {
    static char text[100000];
    memset(text + 90000, 'x', 200);

    /* The very first call, which also reads the environment, allocates nothing. */
    int before = requests;
    CHECK(epsm_memmem(text, sizeof text, text + 90000, 200) == text + 90000 && requests == before);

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
    return 0;
}
