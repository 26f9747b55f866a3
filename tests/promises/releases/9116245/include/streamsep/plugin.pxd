# What a compiled plugin may cimport. Doing so makes its import check the interface version.

from streamsep._native.dsp.line cimport Line, clear_lines, new_lines, push, tap
from streamsep._native.dsp.memory cimport Memory
from streamsep._native.dsp.ramp cimport Ramp, advance, aim
from streamsep._native.dsp.stft cimport Stft
from streamsep._native.engine.interface cimport NODE_INTERFACE_1
from streamsep._native.engine.node cimport BLOCK, Node
from streamsep._native.engine.spectral cimport SpectralNode
