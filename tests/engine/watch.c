/* Preloaded, it counts one thread's calls that allocate, lock, wait or do I/O. Taking the GIL locks. */
#define _GNU_SOURCE
#include <dlfcn.h>

static __thread __attribute__((tls_model("initial-exec"))) long watching, count;

long watch(int on) {
    long seen = count;
    watching = on, count = 0;
    return seen;
}

/* Each takes at most six integers or pointers, which all travel in registers. */
#define WORDS long a, long b, long c, long d, long e, long f

/* dlsym may allocate, so these go to glibc's own names. */
#define ALLOCATOR(name)                       \
    long __libc_##name(WORDS);                \
    long name(WORDS) {                        \
        count += watching;                    \
        return __libc_##name(a, b, c, d, e, f); \
    }

#define OTHER(name)                                \
    long name(WORDS) {                             \
        static long (*real)(WORDS);                \
        if (!real) real = dlsym(RTLD_NEXT, #name); \
        count += watching;                         \
        return real(a, b, c, d, e, f);             \
    }

ALLOCATOR(malloc) ALLOCATOR(calloc) ALLOCATOR(realloc) ALLOCATOR(free) ALLOCATOR(memalign)
OTHER(posix_memalign) OTHER(aligned_alloc) OTHER(mmap) OTHER(mmap64) OTHER(munmap)
OTHER(pthread_mutex_lock) OTHER(pthread_mutex_trylock) OTHER(pthread_spin_lock)
OTHER(pthread_rwlock_rdlock) OTHER(pthread_rwlock_wrlock)
OTHER(sem_wait) OTHER(sem_timedwait) OTHER(sem_clockwait) OTHER(sched_yield)
OTHER(nanosleep) OTHER(clock_nanosleep) OTHER(usleep)
OTHER(read) OTHER(write) OTHER(fwrite) OTHER(puts)
