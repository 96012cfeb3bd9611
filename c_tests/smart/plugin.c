/* An algorithm executable for the SMART benchmark tool. docs/smart.md has the protocol.
 * ALGORITHM picks the default engine or the paper's procedures. */
#define _XOPEN_SOURCE 700

#include <epsm.h>

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/shm.h>
#include <time.h>

#ifndef ALGORITHM
#define ALGORITHM EPSM_ALGORITHM_AUTO
#endif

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

static double milliseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

/* Finding the CPU's features falls in the first time, and the text's page faults in the second. */
static int run(const void *x, size_t m, const void *y, size_t n, double *preprocessing, double *search) {
    epsm_pattern *pattern;
    size_t count = 0;
    double start = milliseconds();
    epsm_status status = epsm_compile_with(x, m, 0, ALGORITHM, EPSM_BACKEND_AUTO, &pattern);
    double compiled = milliseconds();
    if (status == EPSM_OK) status = epsm_count(pattern, y, n, &count);
    epsm_free(pattern);
    *search = milliseconds() - compiled;
    *preprocessing = compiled - start;
    if (status != EPSM_OK) die("cannot search", epsm_status_message(status));
    return (int)count; /* at most n */
}

int main(int argc, char **argv) {
    if (argc > 0) program = argv[0];
    if (argc == 9 && strcmp(argv[1], "shared") == 0) {
        size_t m = (size_t)number("M", argv[3], 1), n = (size_t)number("N", argv[5], 0);
        const void *x = attach("PKEY", argv[2], m, SHM_RDONLY);
        const void *y = attach("TKEY", argv[4], n, SHM_RDONLY);
        int *count = attach("RKEY", argv[6], sizeof *count, 0);
        double *search = attach("EKEY", argv[7], sizeof *search, 0);
        double *preprocessing = attach("PREKEY", argv[8], sizeof *preprocessing, 0);
        *count = run(x, m, y, n, preprocessing, search);
        return 0;
    }
    if (argc == 5) {
        size_t m = (size_t)number("M", argv[2], 1), n = (size_t)number("N", argv[4], 0);
        if (m > strlen(argv[1])) die("PATTERN", "shorter than the stated length");
        if (n > strlen(argv[3])) die("TEXT", "shorter than the stated length");
        double preprocessing, search;
        printf("found %d occurrences\n", run(argv[1], m, argv[3], n, &preprocessing, &search));
        return 0;
    }
    fprintf(stderr, "usage: %s shared PKEY M TKEY N RKEY EKEY PREKEY\n       %s PATTERN M TEXT N\n",
            program, program);
    return 1;
}
