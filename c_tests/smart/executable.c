/* The plug-in for SMART's older generation, which starts an executable for each pattern.
 * docs/smart.md has the interface. */
#define _XOPEN_SOURCE 700

#include "timed_count.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/shm.h>

static const char *program = "libepsm";

static void die(const char *subject, const char *cause) {
    fprintf(stderr, "%s: %s: %s\n", program, subject, cause);
    exit(1);
}

static int number(const char *name, const char *text, int least) {
    char *end;
    errno = 0;
    long value = strtol(text, &end, 10);
    if (end == text || *end || errno || value < least || value > INT_MAX) {
        fprintf(stderr, "%s: %s must be a whole number from %d to %d, not '%s'\n", program, name, least,
                INT_MAX, text);
        exit(1);
    }
    return (int)value;
}

/* Maps a segment that exists and holds `size` bytes. None of its pages is touched. */
static void *attach(const char *name, const char *key_text, size_t size, int flags) {
    /* Key 0 is IPC_PRIVATE, which names no segment. */
    int id = shmget(number(name, key_text, 1), 0, 0);
    struct shmid_ds segment;
    if (id < 0 || shmctl(id, IPC_STAT, &segment) < 0)
        die(name, errno == ENOENT ? "no shared memory segment has this key" : strerror(errno));
    if (segment.shm_segsz < size) die(name, "the segment is smaller than the stated length");
    void *address = shmat(id, NULL, flags);
    if (address == (void *)-1) die(name, strerror(errno));
    return address;
}

static int count_or_die(const void *x, int m, const void *y, int n, double *pre_time, double *search_time) {
    int result = timed_count(x, m, y, n, pre_time, search_time);
    if (result < 0) die("cannot search", epsm_status_message(result));
    return result;
}

int main(int argc, char **argv) {
    if (argc > 0) program = argv[0];
    if (argc == 9 && strcmp(argv[1], "shared") == 0) {
        int m = number("M", argv[3], 1), n = number("N", argv[5], 0);
        const void *x = attach("PKEY", argv[2], (size_t)m, SHM_RDONLY);
        const void *y = attach("TKEY", argv[4], (size_t)n, SHM_RDONLY);
        int *count = attach("RKEY", argv[6], sizeof *count, 0);
        double *search_time = attach("EKEY", argv[7], sizeof *search_time, 0);
        double *pre_time = attach("PREKEY", argv[8], sizeof *pre_time, 0);
        *count = count_or_die(x, m, y, n, pre_time, search_time);
        return 0;
    }
    if (argc == 5) {
        int m = number("M", argv[2], 1), n = number("N", argv[4], 0);
        if ((size_t)m > strlen(argv[1])) die("PATTERN", "shorter than the stated length");
        if ((size_t)n > strlen(argv[3])) die("TEXT", "shorter than the stated length");
        double pre_time, search_time;
        printf("found %d occurrences\n", count_or_die(argv[1], m, argv[3], n, &pre_time, &search_time));
        return 0;
    }
    fprintf(stderr, "usage: %s shared PKEY M TKEY N RKEY EKEY PREKEY\n       %s PATTERN M TEXT N\n",
            program, program);
    return 1;
}
