/* A clock that only libepsm's calls advance, so that a test knows which times a plug-in must report.
 * Compiling takes 1 ms for the default engine and 2 ms for the paper's procedures. Counting takes
 * 1000 ms. Link it with the linker's --wrap for each of the three functions. */
#define _XOPEN_SOURCE 700

#include <epsm.h>

#include <time.h>

static long elapsed_ms = 999;

epsm_status __real_epsm_compile_with(const void *, size_t, uint32_t, uint32_t, uint32_t, epsm_pattern **);
epsm_status __real_epsm_count(const epsm_pattern *, const void *, size_t, size_t *);

int __wrap_clock_gettime(clockid_t clock, struct timespec *now) {
    (void)clock;
    now->tv_sec = elapsed_ms / 1000;
    now->tv_nsec = elapsed_ms % 1000 * 1000000;
    return 0;
}

epsm_status __wrap_epsm_compile_with(const void *x, size_t m, uint32_t flags, uint32_t algorithm,
                                     uint32_t backend, epsm_pattern **out) {
    elapsed_ms += algorithm == EPSM_ALGORITHM_PAPER ? 2 : 1;
    return __real_epsm_compile_with(x, m, flags, algorithm, backend, out);
}

epsm_status __wrap_epsm_count(const epsm_pattern *pattern, const void *y, size_t n, size_t *count) {
    elapsed_ms += 1000;
    return __real_epsm_count(pattern, y, n, count);
}
