"""The podcast's guide: of each close microphone it keeps the person who is at it.

    microphones -> less the predicted spill -> a network for each -> gates -+-> the people
                            ^-------------- paths between microphones <-----+
"""

from libc.string cimport memcpy

from streamsep._native.dsp.bands cimport Bands, new_bands
from streamsep._native.dsp.memory cimport Memory, floats_of, padded
from streamsep._native.dsp.network cimport Network
from streamsep._native.dsp.stft cimport Stft, step_stft

import numpy as np

from streamsep._native.dsp.stft import low_delay_windows
from streamsep.learn import bands


cdef extern from "guide/spill.h" nogil:
    enum:
        BANDS
        DECISIONS
        FEATURES
        PATH_BINS
        PATH_FRAMES
        SUMS

    ctypedef struct Row:
        pass

    ctypedef struct Prediction:
        pass

    ctypedef struct Levels:
        pass

    ctypedef struct PathTuning:
        float first_doubt, least_doubt, doubt_decay, sway, sway_per_bin, step, rest

    ctypedef struct Crosstalk:
        int mics, bins
        PathTuning tuning
        void* weights
        Row* sources

    ctypedef struct Microphone:
        Prediction predicted
        float heard, kept

    ctypedef struct Spill:
        Bands bands
        int bins
        float hop_s
        float** x_re
        float** x_im
        float** y_re
        float** y_im
        float** planes
        Crosstalk crosstalk
        Microphone* microphones
        Levels* levels

    size_t paths_size(const Crosstalk* c)
    void start_spill(Spill* s)
    void hear_frame(Spill* s)
    void describe(const Spill* s, int k, float* features)
    void keep_own(Spill* s, int k, const float* decisions, const float* features, float dry)
    void learn_paths(Spill* s)


cdef class SpillGuide(Stft):
    """There is a network for each microphone. All have the same weights."""

    def __init__(self, double rate, networks, tuning):
        cdef int k, mics = len(networks), hop = int(bands.HOP_MS * rate / 1000)
        analysis, synthesis = low_delay_windows(round(bands.WINDOW_MS * rate / 1000), 2 * hop)
        super().__init__(mics, mics, analysis, hop, synthesis)
        cdef Memory memory = self.memory
        cdef Network network
        cdef float crowd = 1 - 2.0 / mics
        self.networks, self.running = list(networks), <void**>memory.zeros(mics * sizeof(void*))
        for k, network in enumerate(networks):
            if (network.inputs, network.settings, network.outputs) != (FEATURES, 1, DECISIONS):
                raise ValueError("the network is not a guide for close microphones")
            network.tune(&crowd)
            self.running[k] = <void*>network
        self.heard_powers, self.kept_powers = memory.floats(mics), memory.floats(mics)

        cdef Spill* s = <Spill*>memory.zeros(sizeof(Spill))
        self.spill = s
        hertz = np.arange(min(PATH_BINS, self.bins // 8 * 8)) * rate / self.size
        s.bands = new_bands(memory, BANDS, bands.places(hertz.clip(0, bands.TOP_HZ)))
        s.bins, s.hop_s, s.planes = padded(self.bins), hop / rate, memory.rows(SUMS, self.bins)
        s.x_re, s.x_im, s.y_re, s.y_im = self.x_re, self.x_im, self.y_re, self.y_im
        s.microphones = <Microphone*>memory.zeros(mics * sizeof(Microphone))
        s.levels = <Levels*>memory.zeros(mics * sizeof(Levels))
        s.crosstalk.mics, s.crosstalk.bins, s.crosstalk.tuning = mics, s.bands.bins, tuning
        s.crosstalk.weights = memory.zeros(mics * paths_size(&s.crosstalk))
        s.crosstalk.sources = <Row*>memory.zeros(mics * PATH_FRAMES * sizeof(Row))
        start_spill(s)

    cdef void transform(self) noexcept nogil:
        cdef Spill* s = <Spill*>self.spill
        cdef float* features
        cdef int k
        hear_frame(s)
        for k in range(self.inputs):
            features = (<Network>self.running[k]).features
            describe(s, k, features)
            (<Network>self.running[k]).step()
            keep_own(s, k, (<Network>self.running[k]).decisions, features, self.dry)
            self.heard_powers[k] = s.microphones[k].heard
            self.kept_powers[k] = s.microphones[k].kept
        learn_paths(s)

    cdef void reset(self) noexcept nogil:
        cdef int k
        Stft.reset(self)
        start_spill(<Spill*>self.spill)
        for k in range(self.inputs):
            (<Network>self.running[k]).reset()

    def trace(self, sound):
        """For training, plays microphones by samples. For each frame and microphone: the features,
        the Prediction of spill.h, and the hop that came out."""
        cdef int _t, k, frames = sound.shape[1] // self.hop, mics = self.inputs
        cdef Spill* s = <Spill*>self.spill
        shapes = (FEATURES, BANDS), (4, PATH_BINS), (1, self.hop)
        arrays = [np.empty((frames, mics, *shape), np.float32) for shape in shapes]
        cdef const float* samples = floats_of(sound, sound.size)
        cdef float* shown = floats_of(arrays[0], arrays[0].size)
        cdef float* out = floats_of(arrays[2], arrays[2].size)
        cdef Prediction* spill = <Prediction*>floats_of(arrays[1], arrays[1].size)
        cdef size_t length = sound.shape[1], hop = self.hop, count = FEATURES * BANDS
        with nogil:
            for _t in range(frames):
                for k in range(mics):
                    memcpy(self.heard[k] + self.window - hop, samples + k * length, 4 * hop)
                step_stft(self, transform_of, <void*>self)
                for k in range(mics):
                    memcpy(shown, (<Network>self.running[k]).features, 4 * count)
                    memcpy(out, self.overlap[k], 4 * hop)
                    spill[0] = s.microphones[k].predicted
                    shown, out, spill = shown + count, out + hop, spill + 1
                samples += hop
        return arrays


cdef void transform_of(void* guide) noexcept nogil:
    (<SpillGuide>guide).transform()
