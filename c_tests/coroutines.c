/* Searches on one thread that yield to each other from their callbacks, and glibc's cancellation. */
#define _GNU_SOURCE

#include "check.h"
#include "seeded.h"

#include <epsm.h>
#include <pthread.h>
#include <ucontext.h>

enum { MOST_SEARCHES = 5, STACK = 72 << 10 };

/* What a callback does to the cancellation state. */
enum habit { LEAVES_IT, SAVES_AND_RESTORES_IT, ENABLES_IT, HABITS };

struct search {
    ucontext_t context;
    size_t kind, matches, calls;
    int has_ended;
    char stack[STACK];
};

static struct search searches[MOST_SEARCHES], *running;
static ucontext_t scheduler;
static enum habit habit;
static epsm_pattern *pattern;
static epsm_set *set;

static int set_state(int state) {
    int before;
    CHECK(pthread_setcancelstate(state, &before) == 0);
    return before;
}

static int state(void) {
    int now = set_state(PTHREAD_CANCEL_DISABLE);
    set_state(now);
    return now;
}

static int yield(uint64_t offset, void *context) {
    struct search *search = context;
    CHECK(offset == search->calls++);
    int saved = habit == SAVES_AND_RESTORES_IT ? set_state(PTHREAD_CANCEL_DISABLE) : 0;
    if (habit == ENABLES_IT) set_state(PTHREAD_CANCEL_ENABLE);
    CHECK(swapcontext(&search->context, &scheduler) == 0);
    /* Any of the other searches may have ended meanwhile. */
    if (habit != ENABLES_IT) {
        CHECK(state() == PTHREAD_CANCEL_DISABLE);
        pthread_testcancel(); /* as printf would */
    }
    if (habit == SAVES_AND_RESTORES_IT) set_state(saved);
    return 0;
}

static int yield_match(size_t index, uint64_t start, uint64_t end, void *context) {
    CHECK(index == 0 && end == start + 1);
    return yield(start, context);
}

static int yield_row_match(size_t row, size_t index, size_t start, size_t end, void *context) {
    CHECK(row == 0);
    return yield_match(index, start, end, context);
}

static void run_search(void) {
    struct search *search = running;
    const char *text = "aaaa";
    const int32_t offsets[] = {0, (int32_t)search->matches};
    size_t n = search->matches;
    epsm_stream *stream;
    CHECK(epsm_stream_open(pattern, &stream) == EPSM_OK);
    if (search->kind == 0) CHECK(epsm_search(pattern, text, n, yield, search) == EPSM_OK);
    if (search->kind == 1) CHECK(epsm_stream_feed(stream, text, n, yield, search) == EPSM_OK);
    if (search->kind == 2) CHECK(epsm_set_search(set, text, n, yield_match, search) == EPSM_OK);
    if (search->kind == 3) CHECK(epsm_set_search_rows(set, text, n, offsets, 4, 1, yield_row_match, search) == EPSM_OK);
    epsm_stream_free(stream);
    search->has_ended = search->calls == n ? 1 : -1;
}

static void prepare(struct search *search) {
    CHECK(getcontext(&search->context) == 0);
    search->context.uc_stack.ss_sp = search->stack;
    search->context.uc_stack.ss_size = sizeof search->stack;
    search->context.uc_link = &scheduler;
    search->kind = below(4);
    search->matches = 1 + below(4);
    search->calls = 0;
    search->has_ended = 0;
    makecontext(&search->context, run_search, 0);
}

/* Runs a search up to its next match or its end, and says whether it has ended. */
static int resume(struct search *search) {
    running = search;
    CHECK(swapcontext(&scheduler, &search->context) == 0 && running->has_ended >= 0);
    return running->has_ended;
}

static void the_state_ends_as_it_began_in_any_order(void) {
    for (int round = 0; round < 5000; round++) {
        int before = below(2) ? PTHREAD_CANCEL_ENABLE : PTHREAD_CANCEL_DISABLE;
        size_t count = 1 + below(MOST_SEARCHES);
        habit = (enum habit)below(HABITS);
        set_state(before);
        for (size_t i = 0; i < count; i++) prepare(&searches[i]);
        for (size_t left = count; left > 0;) {
            struct search *search = &searches[below(count)];
            if (!search->has_ended) left -= (size_t)resume(search);
        }
        CHECK(state() == before);
    }
}

static int ignore(uint64_t offset, void *context) {
    (void)offset, (void)context;
    return 0;
}

static void *search_alone(void *final_state) {
    CHECK(epsm_search(pattern, "a", 1, ignore, NULL) == EPSM_OK);
    *(int *)final_state = state();
    return NULL;
}

static void *cancel_between_two_searches(void *ended) {
    habit = LEAVES_IT;
    for (int i = 0; i < 2; i++) {
        prepare(&searches[i]);
        resume(&searches[i]);
    }
    /* The searches of this thread are nothing to another. */
    pthread_t other;
    int final_state;
    CHECK(pthread_create(&other, NULL, search_alone, &final_state) == 0 && pthread_join(other, NULL) == 0);
    CHECK(final_state == PTHREAD_CANCEL_ENABLE);

    CHECK(pthread_cancel(pthread_self()) == 0);
    for (int i = 0; i < 2; i++) {
        while (!resume(&searches[i])) continue;
        ++*(int *)ended;
    }
    pthread_testcancel();
    return NULL;
}

static void a_cancellation_waits_for_the_last_search(void) {
    pthread_t thread;
    void *result;
    int ended = 0;
    CHECK(pthread_create(&thread, NULL, cancel_between_two_searches, &ended) == 0);
    CHECK(pthread_join(thread, &result) == 0 && result == PTHREAD_CANCELED && ended == 2);
}

int main(void) {
    CHECK(epsm_compile("a", 1, 0, &pattern) == EPSM_OK);
    CHECK(epsm_set_compile((const char *[]){"a", "bb"}, NULL, 2, 0, &set) == EPSM_OK);
    the_state_ends_as_it_began_in_any_order();
    a_cancellation_waits_for_the_last_search();
    epsm_set_free(set);
    epsm_free(pattern);
    return 0;
}
