// epsm.h on its own is C++11 with C linkage.
#include <epsm.h>

int main() {
    const char text[] = "abc";
    return epsm_memmem(text, 3, "c", 1) == text + 2 ? 0 : 1;
}
