/* Stands in for bcryptprimitives.dll, which Rust's standard library imports and Wine 8 lacks.
 * libepsm needs no random numbers, so a call is a failure. */
#include <stdlib.h>

__declspec(dllexport) int ProcessPrng(unsigned char *bytes, size_t length) {
    (void)bytes, (void)length;
    abort();
}
