from streamsep._native.dsp.fft import fft_size
from streamsep._native.nodes.t_psdtf import TPsdtf
from streamsep.learn.instruments import trainer
from streamsep.learn.lines import line_shapes, line_spectra
from streamsep.nodes._ensemble import METERS, NU, PARAMS, T_FLOOR, T_STEPS, taught
from streamsep.nodes.table import NodeType, Setup


def _build(setup: Setup) -> TPsdtf:
    window, hop, dictionary = taught(setup)
    size = fft_size(len(window))
    lines = line_spectra(dictionary, window, size, setup["detune_cents"])
    return TPsdtf(setup, window, hop, dictionary, lines, line_shapes(window, size), T_FLOOR)


NODE = NodeType(
    "t-psdtf",
    "Splits one channel among taught instruments, by Student-t PSDTF, which also restores phase.",
    [*PARAMS, NU, T_STEPS],
    _build,
    inputs=(1, 1),
    outputs="one for each taught instrument",
    meters=METERS,
    trainer=trainer,
)
