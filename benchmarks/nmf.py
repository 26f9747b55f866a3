"""How fast is an iteration of the NMF core, beside scikit-learn's? One thread, single precision.

python -m benchmarks.nmf        (needs scikit-learn)
"""

import os
import time
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from sklearn.decomposition import non_negative_factorization
from threadpoolctl import threadpool_limits

from streamsep.learn.nmf import Factorization

ITERATIONS = 30
SHAPES = [(900, 513, 3), (600, 1025, 48), (8000, 257, 64)]  # frames, bins, bases


def ours(loss: str, x: np.ndarray, w: np.ndarray, h: np.ndarray) -> None:
    fit = Factorization(x, w, h)
    for _ in range(ITERATIONS):
        fit.kl_step() if loss == "kullback-leibler" else fit.t_step(np.inf)


def theirs(loss: str, x: np.ndarray, w: np.ndarray, h: np.ndarray) -> None:
    settings = {"init": "custom", "solver": "mu", "beta_loss": loss, "tol": 0}
    non_negative_factorization(x, h.copy(), w.copy(), len(w), max_iter=ITERATIONS, **settings)


def milliseconds(run: Callable[[], None]) -> float:
    times = []
    for _ in range(3):
        began = time.process_time()
        run()
        times.append(time.process_time() - began)
    return 1000 * min(times) / ITERATIONS


def main() -> None:
    os.environ["OMP_NUM_THREADS"] = "1"
    warnings.simplefilter("ignore")
    random = np.random.default_rng(0)
    for frames, bins, count in SHAPES:
        shapes = (frames, bins), (count, bins), (frames, count)
        problem = [random.uniform(0.1, 1, shape).astype(np.float32) for shape in shapes]
        for loss in ("kullback-leibler", "itakura-saito"):
            with threadpool_limits(1):
                own, peer = (milliseconds(partial(run, loss, *problem)) for run in (ours, theirs))
            print(
                f"{frames} frames, {bins} bins, {count} bases, {loss}: "
                f"{own:.2f} ms against {peer:.2f} ms, {peer / own:.1f} times faster"
            )


if __name__ == "__main__":
    main()
