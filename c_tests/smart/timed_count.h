/* The measurement that the plug-ins for both generations of SMART share.
 * ALGORITHM picks the default engine or the paper's procedures. */
#ifndef TIMED_COUNT_H
#define TIMED_COUNT_H

#include <epsm.h>

#include <time.h>

#ifndef ALGORITHM
#define ALGORITHM EPSM_ALGORITHM_AUTO
#endif

static double milliseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

/* Counts the occurrences of x[0..m) in y[0..n), overlapping ones included, and writes both times in
 * milliseconds. Returns the count, or a negative epsm_status. All work is timed: CPU detection is part
 * of the first call's preprocessing, and any page faults in the text are part of the search. */
static int timed_count(const void *x, int m, const void *y, int n, double *pre_time, double *search_time) {
    if (m < 0 || n < 0) return EPSM_ERROR_INVALID_ARGUMENT;
    epsm_pattern *pattern;
    size_t count = 0;
    double start = milliseconds();
    epsm_status status = epsm_compile_with(x, (size_t)m, 0, ALGORITHM, EPSM_BACKEND_AUTO, &pattern);
    double compiled = milliseconds();
    if (status == EPSM_OK) status = epsm_count(pattern, y, (size_t)n, &count);
    epsm_free(pattern);
    *search_time = milliseconds() - compiled;
    *pre_time = compiled - start;
    return status == EPSM_OK ? (int)count : status; /* the count is at most n */
}

#endif
