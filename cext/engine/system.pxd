from libc.stdint cimport int64_t, uint64_t


cdef extern from "engine/system.h" nogil:
    int load_acquire(const int* at)
    void store_release(int* at, int value)
    int add_release(int* at, int value)
    int64_t load_count "load_acquire"(const int64_t* at)
    void store_count "store_release"(int64_t* at, int64_t value)
    void* load_pointer "load_acquire"(void** at)
    void store_pointer "store_release"(void** at, void* value)
    double load_double(const double* at)
    void store_double(double* at, double value)

    uint64_t flush_denormals()
    void restore_denormals(uint64_t mode)
    double thread_seconds()
    double wall_seconds()
    int thread_number()
    void sleep_briefly()

    ctypedef struct Semaphore:
        pass

    void semaphore_open(Semaphore* semaphore)
    void semaphore_close(Semaphore* semaphore)
    void semaphore_post(Semaphore* semaphore)
    void semaphore_wait(Semaphore* semaphore)
