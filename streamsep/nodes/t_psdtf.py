from streamsep._native.nodes.t_psdtf import TPsdtf
from streamsep.learn.instruments import analysis_window, trainer
from streamsep.learn.lines import line_shapes, line_spectra
from streamsep.nodes._ensemble import METERS, NU, PARAMS, T_FLOOR, T_STEPS, taught
from streamsep.nodes.table import NodeType, Setup


def _build(setup: Setup) -> TPsdtf:
    stft, dictionary = taught(setup)
    window = analysis_window(stft.window)
    lines = line_spectra(dictionary, window, stft.size, setup["detune_cents"])
    return TPsdtf(setup, stft, dictionary, lines, line_shapes(window, stft.size), T_FLOOR)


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
