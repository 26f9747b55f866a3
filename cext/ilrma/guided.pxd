from streamsep._native.dsp.memory cimport Memory
from streamsep._native.dsp.stft cimport Framer
from streamsep._native.ilrma.core cimport Model
from streamsep._native.ilrma.estimate cimport Estimate


ctypedef struct Recollection:
    float* covariances  # Hermitian: the wanted source's weighted one, the rest's, and the plain one
    float* response  # [ear][mic][re, im]: W's row for the wanted source, projected back
    float age_s
    float missed  # a fading sum of the power by which it has missed new frames


cdef class GuidedIlrma:
    cdef readonly int length  # the samples that a job needs
    cdef float** heard  # for each ear, for the owner to fill,
    cdef float** kept  # and what the guide kept of that
    cdef Estimate estimate
    cdef Recollection slow, quick

    cdef bint update(self, float memory_s, bint follow) noexcept nogil
    cdef void restart(self) noexcept nogil

    cdef Memory memory
    cdef Framer framer
    cdef Model model
    cdef float job_s, level
    cdef float hiss, quick_memory_s, takeover_miss, verdict_s  # see _ilrma_tuning.py
    cdef int judged  # bins
    cdef float** re  # [heard, kept][frame][ear]
    cdef float** im
    cdef float* scale  # of each frame
    cdef float* fresh  # this job's covariances
    cdef bint take_frames(self) noexcept nogil
    cdef void measure(self) noexcept nogil
    cdef void absorb(self, Recollection* into, float longest_s) noexcept nogil
    cdef void solve(self, Recollection* recollection) noexcept nogil
