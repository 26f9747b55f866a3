"""The network of a guide: from each band's features to that band's decisions, frame by frame.

    features -> embed -+---------------------------------------------+-> narrow LSTM -> decide
    settings -> tune --^ \\-> squeeze -> gather -> whole LSTM -> scatter -^

The upper path has the same weights in every band, and a memory for each. The lower one hears the
whole spectrum, and gives each band its context. Sizes follow from the weights.
"""

from libc.stdint cimport int32_t
from libc.string cimport memset

from streamsep._native.dsp.memory cimport Memory

import numpy as np


cdef extern from "dsp/network.h" nogil:
    enum:
        DENSE_ROWS
        TILE

    ctypedef struct Dense:
        int inputs, outputs
        const int32_t* weights
        const float* step
        const float* least
        const float* bias

    ctypedef struct Shared:
        int inputs, outputs, bands
        const float* weights
        float* bias
        int banded

    void run_dense(const Dense* layer, const float* x, float* y)
    void run_shared(const Shared* layer, const float* x, float* y)
    void rectify(float* x, int count)
    void update_cells(const float* gates, float* cell, float* hidden, int count)


ctypedef struct Layers:
    Dense tune, gather, whole, scatter
    Shared embed, squeeze, narrow, decide


cdef Dense dense(Memory memory, arrays, str name, int inputs, int outputs) except *:
    weights, bias = arrays[name], arrays[f"{name}_bias"]
    if weights.shape != (outputs, inputs) or bias.shape != (outputs,) or outputs % DENSE_ROWS:
        raise ValueError(f"the layer {name} does not fit")
    weights = weights.astype(np.float32)
    least, step = weights.min(axis=1), np.ptp(weights, axis=1) / 255 + 1e-30
    steps = np.round((weights - least[:, None]) / step[:, None]).astype(np.uint8)
    in_order = steps.reshape(-1, 4, DENSE_ROWS // 4, inputs).transpose(0, 3, 2, 1)
    words = np.ascontiguousarray(in_order).view(np.float32)
    return Dense(
        inputs, outputs, <int32_t*>memory.copy(words), memory.copy(step), memory.copy(least),
        memory.copy(bias),
    )


cdef Shared shared(Memory memory, arrays, str name, int inputs, int bands) except *:
    weights, bias = arrays[name], arrays[f"{name}_bias"]
    if bias.ndim != 1 or weights.shape != (len(bias), inputs) or len(bias) % 4 or bands % TILE:
        raise ValueError(f"the layer {name} does not fit")
    fours = weights.reshape(-1, 4, inputs).transpose(0, 2, 1)
    return Shared(inputs, len(bias), bands, memory.copy(fours), memory.copy(bias), False)


cdef class Network:
    """`arrays` has each layer's weights, outputs by inputs, and its NAME_bias. An LSTM's inputs end
    with its own output. What is flattened is [channel][band]."""

    def __init__(self, arrays, int bands):
        cdef Memory memory = Memory()
        cdef Layers* to = <Layers*>memory.zeros(sizeof(Layers))
        cdef int whole = len(arrays["whole"]) // 4, narrow = len(arrays["narrow"]) // 4
        cdef int context = len(arrays["scatter"]) // bands
        self.memory, self.layers, self.bands = memory, to, bands
        self.inputs, self.settings = arrays["embed"].shape[1], arrays["tune"].shape[1]
        to.embed = shared(memory, arrays, "embed", self.inputs, bands)
        to.tune = dense(memory, arrays, "tune", self.settings, to.embed.outputs * bands)
        to.embed.bias, to.embed.banded = memory.floats(to.tune.outputs), True
        to.squeeze = shared(memory, arrays, "squeeze", to.embed.outputs, bands)
        to.gather = dense(memory, arrays, "gather", to.squeeze.outputs * bands, whole)
        to.whole = dense(memory, arrays, "whole", 2 * whole, 4 * whole)
        to.scatter = dense(memory, arrays, "scatter", whole, context * bands)
        to.narrow = shared(memory, arrays, "narrow", to.embed.outputs + context + narrow, bands)
        to.decide = shared(memory, arrays, "decide", narrow, bands)
        self.outputs = to.decide.outputs

        self.features = memory.floats(self.inputs * bands)
        self.decisions = memory.floats(self.outputs * bands)
        self.narrow_input = memory.floats(to.narrow.inputs * bands)
        self.narrow_cell = memory.floats(narrow * bands)
        self.whole_input, self.whole_cell = memory.floats(2 * whole), memory.floats(whole)
        self.scratch = memory.floats(max(4 * narrow * bands, 4 * whole, to.gather.inputs))

    cdef void tune(self, const float* settings) noexcept nogil:
        """The settings become the first layer's bias. Needed before the first step."""
        cdef Layers* layers = <Layers*>self.layers
        run_dense(&layers.tune, settings, layers.embed.bias)

    cdef void step(self) noexcept nogil:
        cdef const Layers* layers = <Layers*>self.layers
        cdef int whole = layers.gather.outputs, embedded = layers.tune.outputs
        cdef float* context = self.narrow_input + embedded
        cdef float* hidden = context + layers.scatter.outputs
        run_shared(&layers.embed, self.features, self.narrow_input)
        rectify(self.narrow_input, embedded)

        run_shared(&layers.squeeze, self.narrow_input, self.scratch)
        run_dense(&layers.gather, self.scratch, self.whole_input)
        rectify(self.whole_input, whole)
        run_dense(&layers.whole, self.whole_input, self.scratch)
        update_cells(self.scratch, self.whole_cell, self.whole_input + whole, whole)
        run_dense(&layers.scatter, self.whole_input + whole, context)

        run_shared(&layers.narrow, self.narrow_input, self.scratch)
        update_cells(self.scratch, self.narrow_cell, hidden, layers.decide.inputs * self.bands)
        run_shared(&layers.decide, hidden, self.decisions)

    cdef void reset(self) noexcept nogil:
        cdef const Layers* layers = <Layers*>self.layers
        memset(self.narrow_input, 0, layers.narrow.inputs * self.bands * sizeof(float))
        memset(self.narrow_cell, 0, layers.decide.inputs * self.bands * sizeof(float))
        memset(self.whole_input, 0, layers.whole.inputs * sizeof(float))
        memset(self.whole_cell, 0, layers.gather.outputs * sizeof(float))
