/* libepsm as the one function that SMART-style harnesses call. Link it with -lepsm. */
#include <epsm.h>

int search(unsigned char *x, int m, unsigned char *y, int n);

/* The number of occurrences of x[0..m) in y[0..n), overlapping ones included, or -1. */
int search(unsigned char *x, int m, unsigned char *y, int n) {
    epsm_pattern *pattern;
    size_t count;
    if (m < 1 || n < 0 || epsm_compile(x, (size_t)m, 0, &pattern) != EPSM_OK) return -1;
    epsm_status status = epsm_count(pattern, y, (size_t)n, &count);
    epsm_free(pattern);
    return status == EPSM_OK ? (int)count : -1;
}
