/* Holds libepsm.a and another Rust static library at once. */
#include <epsm.h>
#include <stdbool.h>

bool other_catches_its_panic(void);

int main(void) {
    epsm_pattern *pattern;
    size_t count = 0;
    if (epsm_compile("ana", 3, 0, &pattern) == EPSM_OK) epsm_count(pattern, "bananas", 7, &count);
    epsm_free(pattern);
    return count == 2 && other_catches_its_panic() ? 0 : 1;
}
