"""The denoiser's guide: the odds that each bin of one channel is a voice and not noise."""

from libc.string cimport memset

from streamsep._native.dsp.bands cimport Bands, new_bands
from streamsep._native.dsp.memory cimport Memory, padded
from streamsep._native.dsp.network cimport Network
from streamsep._native.dsp.stft cimport Stft

import numpy as np

from streamsep.learn import bands


cdef extern from "guide/voice.h" nogil:
    enum:
        BANDS
        DECISIONS
        FEATURES
        GROUP
        GROUPS
        SUMS

    ctypedef struct Past:
        pass

    ctypedef struct Voice:
        Bands bands
        int bins
        float hop_s
        const float* weights
        const float* combs
        const float* taper
        const float* scales
        float** planes
        Past past

    void describe_voice(
        Voice* v, const float* re, const float* im, const float* power, float* features
    )
    void weigh_voice(Voice* v, const float* decisions, const float* power, float* log_odds)


cdef class VoiceGuide:
    """For the frames of `stft`, whose window should be near bands.VOICE_WINDOW_MS."""

    def __init__(self, double rate, Stft stft, Network network):
        sizes = network.bands, network.inputs, network.settings, network.outputs
        if sizes != (GROUPS, FEATURES * GROUP, 1, DECISIONS * GROUP):
            raise ValueError("the network is not a guide for a voice")
        cdef float haste = bands.voice_haste(1000 * stft.hop / rate)
        network.tune(&haste)

        cdef Memory memory = Memory()
        cdef Voice* v = <Voice*>memory.zeros(sizeof(Voice))
        self.memory, self.network, self.voice = memory, network, v
        hertz = np.arange(stft.bins) * rate / stft.size
        v.bands = new_bands(memory, BANDS, bands.places(hertz, bands.VOICE_CENTRES_HZ))
        self.heard_bins, v.bins, v.hop_s = v.bands.bins, padded(stft.bins), stft.hop / rate
        counts = bands.shares(hertz[:v.bands.bins], bands.VOICE_CENTRES_HZ).sum(1)
        v.weights, v.planes = memory.copy(1 / counts.clip(0.01)), memory.rows(SUMS, v.bands.bins)
        combs, taper, scales = bands.combs()
        v.combs, v.taper, v.scales = memory.copy(combs), memory.copy(taper), memory.copy(scales)

    cdef void weigh(
        self, const float* re, const float* im, const float* power, float* log_odds
    ) noexcept nogil:
        describe_voice(<Voice*>self.voice, re, im, power, self.network.features)
        self.network.step()
        weigh_voice(<Voice*>self.voice, self.network.decisions, power, log_odds)

    cdef void reset(self) noexcept nogil:
        self.network.reset()
        memset(&(<Voice*>self.voice).past, 0, sizeof(Past))
