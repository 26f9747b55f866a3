"""What the MMSE-STSA estimator assumes of the sound that it keeps, and how that is taught."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamsep._native.dsp.follower import PitchFollower
from streamsep._native.dsp.stft import Stft
from streamsep.learn.harmonics import Grid
from streamsep.learn.model import Model
from streamsep.learn.nmf import Floats
from streamsep.learn.target import SPEECH_MODEL, Recipe, bases_of, random_bases, with_notes
from streamsep.learn.teach import Trainer, teach
from streamsep.nodes.table import Setup


@dataclass(frozen=True)
class Tuning:
    inertia: float  # of the free activations, from one frame to the next
    renewal: float  # the share of the free bases that start afresh in each adapt_s
    steady_pull: float  # of the tracker's activation toward the tracker's level
    steady_weight: float  # of the tracker's noise, added to what NMF finds
    fresh_target: float  # of a frame's magnitude, added to the last taught activations
    fresh_rest: float  # the same for the free ones
    caution: float  # free bases learn by a frame's share of noise to this power
    rest_anchor: float  # seconds of sound that their random start counts for
    colour_caution: float  # the deformation learns by the target's matched share to this power
    colour_anchor: float  # seconds of sound that no deformation counts for
    noise_scale: float  # at a strength of one
    trust: float  # a factor on the a priori signal-to-noise ratio
    clean_db: float  # without a guide, peaks this far above the gaps are a sign of no noise
    shape_s: float  # the memory of the moments behind rho


@dataclass(frozen=True)
class Target:
    tuning: Tuning
    peak_cost: float  # taught bases pay their penalty by their Euclidean length to this power
    sparsity: float  # in training
    octaves: Sequence[float]  # transpositions in training
    built_in: Sequence[Path] = ()


TARGETS = {
    "speech": Target(
        Tuning(
            inertia=0.55,
            renewal=0.25,
            steady_pull=0.25,
            steady_weight=1.2,
            fresh_target=0.4,
            fresh_rest=0.2,
            caution=3.0,
            rest_anchor=0.002,
            colour_caution=5.0,
            colour_anchor=0.02,
            noise_scale=1.25,
            trust=0.65,
            clean_db=32.5,
            shape_s=0.25,
        ),
        peak_cost=0.55,
        sparsity=5.0,
        octaves=(-0.3, -0.15, 0, 0.15, 0.3, 0.45, 0.6),
        built_in=(SPEECH_MODEL,),
    ),
    # Music has rests, held notes and no pauses in the accompaniment, so no cue of speech holds.
    "instrument": Target(
        Tuning(
            inertia=0.0,
            renewal=0.0,
            steady_pull=0.0,
            steady_weight=0.0,
            fresh_target=0.05,
            fresh_rest=0.05,
            caution=0.0,
            rest_anchor=0.01,
            colour_caution=5.0,
            colour_anchor=0.3,
            noise_scale=2.0,
            trust=1.0,
            clean_db=1000.0,
            shape_s=2.0,
        ),
        peak_cost=0.0,
        sparsity=1.0,
        octaves=(0,),
    ),
}


def trainer(values: Mapping[str, Any]) -> Trainer:
    target = TARGETS[values["target"]]
    return Recipe(
        values["window_ms"], values["band_hz"], values["bases"], target.sparsity, target.octaves
    ).trainer


def taught_models(paths: Sequence[Path], values: Mapping[str, Any]) -> list[Model]:
    return teach(paths or TARGETS[values["target"]].built_in, trainer(values))


WITH_NMF = "nmf", "guide"  # of the choices for noise_from


class Bases(NamedTuple):
    """The kernel's dictionary (snmf.h). Each sums to one; they have no bins if there is no NMF."""

    taught: Floats
    notes: Floats
    free: Floats
    cost: Floats  # of each taught basis
    seeds: NDArray[np.bool_]  # with a follower
    follower: PitchFollower | None


def bases_for(setup: Setup, stft: Stft) -> Bases:
    taught, follower = np.zeros((1, 0), np.float32), None
    grid = Grid(setup.rate / stft.size, stft.bins, setup["window_ms"])
    if setup["noise_from"] in WITH_NMF:
        models = taught_models(setup["teach"], setup.values)
        taught = bases_of(models, grid.window_ms, grid.bin_hz, grid.bins)
    notes, free = taught[:0], random_bases(setup["free_bases"], taught.shape[1])
    seeds = np.ones(0, bool)
    if taught.size and setup["target"] == "instrument":
        taught, notes, pitches = with_notes(models, taught, grid)
        count = len(taught) + len(notes) + len(free) + 1  # and the tracker's noise
        seeds, follower = pitches.seeds(count), pitches.follower(stft.hop / setup.rate, count)
    cost = np.linalg.norm(taught, axis=1) ** TARGETS[setup["target"]].peak_cost
    return Bases(taught, notes, free, cost / (cost.mean() or 1), seeds, follower)
