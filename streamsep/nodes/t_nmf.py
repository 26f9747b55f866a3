from streamsep._native.nodes.t_nmf import TNmf
from streamsep.learn.instruments import trainer
from streamsep.nodes._ensemble import METERS, NU, PARAMS, T_FLOOR, T_STEPS, taught
from streamsep.nodes.table import NodeType, Param, Setup

DIVERGENCE = Param(
    "divergence",
    "t",
    "The Student-t fit of powers, or only the Kullback-Leibler fit of magnitudes that starts it.",
    "choice",
    choices=("t", "kl"),
)
FREE_BASES = Param(
    "free_bases",
    0,
    "Spectra that learn whatever was not taught, for one more output. "
    "With one instrument taught, 0 means 24.",
    "integer",
    range=(0, 128),
    live=False,
)
REST_PENALTY = Param(
    "rest_penalty",
    0.1,
    "Keeps the free bases from taking what a taught instrument plays.",
    range=(0, 2),
)


def _build(setup: Setup) -> TNmf:
    return TNmf(setup, *taught(setup, setup["free_bases"]), T_FLOOR)


NODE = NodeType(
    "t-nmf",
    "Splits one channel among taught instruments, by Student-t NMF.",
    [
        *PARAMS,
        DIVERGENCE,
        NU,
        T_STEPS,
        FREE_BASES,
        REST_PENALTY,
        Param(
            "adapt_s",
            4.0,
            "How long the free bases remember.",
            unit="s",
            range=(0.5, 120),
            scale="log",
        ),
        Param("freeze", False, "Keep the free bases as they are.", "switch"),
    ],
    _build,
    inputs=(1, 1),
    outputs="one for each taught instrument, then the rest if there are free bases",
    meters=METERS,
    trainer=trainer,
)
