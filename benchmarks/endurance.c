/* The two clocks of endurance.py. Times are seconds on CLOCK_MONOTONIC. */
#define _GNU_SOURCE
#include <time.h>
#include <unistd.h>

typedef int Callback(const void *, void *, unsigned long, const void *, unsigned long, void *);

typedef struct {
    double (*rows)[3];
    long capacity, count;
    Callback *callback;
    void *data;
    long thread; /* that calls back */
} Log;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static void note(Log *log, double began, double ended, double frames) {
    if (log->count == log->capacity) return;
    double *row = log->rows[log->count++];
    row[0] = began, row[1] = ended, row[2] = frames;
}

/* Stands between PortAudio and the real callback, and notes every call. */
int timed_callback(const void *input, void *output, unsigned long frames, const void *times,
                   unsigned long flags, void *data) {
    Log *log = data;
    if (!log->thread) log->thread = gettid();
    double began = now();
    int result = log->callback(input, output, frames, times, flags, log->data);
    note(log, began, now(), frames);
    return result;
}

/* Takes naps until `end`, and notes each time that one lasted twice as long as it should. */
void note_stalls(Log *log, double nap, double end) {
    struct timespec length = {0, (long)(1e9 * nap)};
    for (double before = now(), after; before < end; before = after) {
        nanosleep(&length, NULL);
        after = now();
        if (after > before + 2 * nap) note(log, before + nap, after, 0);
    }
}
