/* All that depends on the operating system, and what the engine needs of the processor.
 * Vector instructions are in dsp/simd.h. */
#ifndef STREAMSEP_SYSTEM_H
#define STREAMSEP_SYSTEM_H

#include <stdint.h>
#include <time.h>

#define load_acquire(at) __atomic_load_n(at, __ATOMIC_ACQUIRE)
#define store_release(at, value) __atomic_store_n(at, value, __ATOMIC_RELEASE)
#define add_release(at, value) __atomic_add_fetch(at, value, __ATOMIC_RELEASE)

static inline double load_double(const double *at) {
    double value;
    __atomic_load(at, &value, __ATOMIC_RELAXED);
    return value;
}

static inline void store_double(double *at, double value) {
    __atomic_store(at, &value, __ATOMIC_RELAXED);
}

/* flush_denormals returns the mode that restore_denormals puts back. */
#if defined(__x86_64__)
#include <xmmintrin.h>
static inline void restore_denormals(uint64_t mode) { _mm_setcsr((unsigned)mode); }
static inline uint64_t flush_denormals(void) {
    uint64_t mode = _mm_getcsr();
    restore_denormals(mode | 0x8040);
    return mode;
}
#elif defined(__aarch64__)
static inline void restore_denormals(uint64_t mode) { __asm__ volatile("msr fpcr, %0" ::"r"(mode)); }
static inline uint64_t flush_denormals(void) {
    uint64_t mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    restore_denormals(mode | 1 << 24);
    return mode;
}
#else
static inline void restore_denormals(uint64_t mode) { (void)mode; }
static inline uint64_t flush_denormals(void) { return 0; }
#endif

static inline double seconds_on(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}
#define thread_seconds() seconds_on(CLOCK_THREAD_CPUTIME_ID)
#define wall_seconds() seconds_on(CLOCK_MONOTONIC)

/* The number by which this thread's priority is set, or 0 where the system sees to that. */
#if defined(__linux__)
#include <sys/syscall.h>
#include <unistd.h>
static inline int thread_number(void) { return (int)syscall(SYS_gettid); }
#else
static inline int thread_number(void) { return 0; }
#endif

static inline void sleep_briefly(void) { nanosleep(&(struct timespec){0, 20000}, NULL); }

/* Posting a semaphore takes no lock and never waits, so the callback may do it. */
#if defined(__APPLE__)
#include <dispatch/dispatch.h>
typedef dispatch_semaphore_t Semaphore;
static inline void semaphore_open(Semaphore *s) { *s = dispatch_semaphore_create(0); }
static inline void semaphore_close(Semaphore *s) { dispatch_release(*s); }
static inline void semaphore_post(Semaphore *s) { dispatch_semaphore_signal(*s); }
static inline void semaphore_wait(Semaphore *s) { dispatch_semaphore_wait(*s, DISPATCH_TIME_FOREVER); }
#else
#include <semaphore.h>
typedef sem_t Semaphore;
static inline void semaphore_open(Semaphore *s) { sem_init(s, 0, 0); }
static inline void semaphore_close(Semaphore *s) { sem_destroy(s); }
static inline void semaphore_post(Semaphore *s) { sem_post(s); }
static inline void semaphore_wait(Semaphore *s) {
    while (sem_wait(s)) continue; /* interrupted by a signal */
}
#endif

#endif
