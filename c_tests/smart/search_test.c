/* A harness that knows nothing of libepsm but the bare function. */
#include "../check.h"

int search(unsigned char *x, int m, unsigned char *y, int n);

int main(void) {
    unsigned char x[] = "aba", y[] = "abababa";
    CHECK(search(x, 3, y, 7) == 3 && search(x, 1, y, 7) == 4 && search(x, 3, y, 2) == 0);
    CHECK(search(x, 0, y, 7) == -1 && search(x, 3, y, -1) == -1 && search(x, 3, NULL, 7) == -1);
    return 0;
}
