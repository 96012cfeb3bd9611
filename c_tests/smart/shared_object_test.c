/* A harness that knows nothing of libepsm but an installed shared object. */
#include "../check.h"

int internal_search(unsigned char *, int, unsigned char *, int, double *, double *, void *, void *);

int main(void) {
    unsigned char x[] = "ana", y[] = "bananas";
    double pre_time = -1, search_time = -1;
    CHECK(internal_search(x, 3, y, 7, &pre_time, &search_time, NULL, NULL) == 2);
    CHECK(pre_time >= 0 && search_time >= 0);
    return 0;
}
