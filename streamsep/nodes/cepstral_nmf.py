from streamsep._native.nodes.cepstral_nmf import CepstralNmf
from streamsep.learn.cepstral import Cepstra
from streamsep.learn.instruments import check_size, trainer
from streamsep.nodes._ensemble import METERS, PARAMS, taught
from streamsep.nodes.table import NodeType, Param, Setup

TIMBRE = Param(
    "timbre", 0.001, "How hard a basis is drawn to its instrument's mean cepstrum.", range=(0, 1)
)
ANCHOR = Param(
    "anchor",
    2.0,
    "How hard a basis is held to what was taught. Lower values follow a new room further.",
    range=(0.01, 1000),
    scale="log",
)

_STEPS = 2  # of each job


def _build(setup: Setup) -> CepstralNmf:
    stft, dictionary = taught(setup)
    check_size(len(dictionary.bases), 0, round(2000 * setup["history_s"] / setup["window_ms"]))
    cepstra = Cepstra(dictionary.fitted, setup.rate / stft.size)
    centroids = cepstra.centroids(dictionary)[dictionary.owners]
    return CepstralNmf(setup, stft, dictionary, cepstra.kernel, centroids, _STEPS)


NODE = NodeType(
    "cepstral-nmf",
    "Splits one channel among taught instruments, with bases that adapt but keep their timbre.",
    [
        *PARAMS,
        TIMBRE,
        ANCHOR,
        Param(
            "history_s",
            8.0,
            "The stretch of sound that the bases are fitted to.",
            unit="s",
            range=(1, 30),
            live=False,
        ),
        Param(
            "update_s",
            1.0,
            "From one fit of the bases to the next.",
            unit="s",
            range=(0.1, 10),
            live=False,
        ),
        Param("freeze", False, "Keep the bases as they are.", "switch"),
    ],
    _build,
    inputs=(1, 1),
    outputs="one for each taught instrument",
    meters=METERS,
    trainer=trainer,
)
