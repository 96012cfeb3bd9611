/* The plug-in for SMART's newer generation, which loads each algorithm as a shared object.
 * docs/smart.md has the interface. Link it with shared_object.map. */
#define _XOPEN_SOURCE 700

#include "timed_count.h"

/* SMART skips a case that gets the first, and reports the second as a failure. */
enum { NOT_APPLICABLE = -1, FAILED = -2 };

/* The last two arguments are for algorithms that count their own operations. */
int internal_search(unsigned char *x, int m, unsigned char *y, int n, double *pre_time, double *search_time,
                    void *statistics, void *statistics_names) {
    (void)statistics;
    (void)statistics_names;
    if (!pre_time || !search_time) return FAILED;
    int result = timed_count(x, m, y, n, pre_time, search_time);
    switch (result) {
    case EPSM_ERROR_EMPTY_PATTERN:
    case EPSM_ERROR_PATTERN_TOO_LONG:
    case EPSM_ERROR_UNSUPPORTED:
        return NOT_APPLICABLE;
    default:
        return result < 0 ? FAILED : result;
    }
}
