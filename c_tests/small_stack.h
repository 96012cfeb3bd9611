/* Threads with the 64 KiB of stack that a search may need. */
#include <limits.h>
#include <pthread.h>

enum { STACK = 64 << 10 };

/* Some systems have no threads as small as STACK. */
static size_t stack_size(void) {
#ifdef PTHREAD_STACK_MIN
    if (PTHREAD_STACK_MIN > STACK) return (size_t)PTHREAD_STACK_MIN;
#endif
    return STACK;
}

static pthread_t start_small_thread(void *(*run)(void *), void *context) {
    pthread_attr_t small;
    pthread_t thread;
    CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, stack_size()) == 0);
    CHECK(pthread_create(&thread, &small, run, context) == 0);
    pthread_attr_destroy(&small);
    return thread;
}
