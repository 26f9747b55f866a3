"""Trains the guide beside the canceller that it steers. The product's own kernel plays each scene
with the weights so far, and what it showed the network is then learned from."""

from collections import deque
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn.functional import pad

from streamsep._native.dsp.network import Network
from streamsep._native.guide.spill import SpillGuide
from streamsep.learn.bands import BANDS
from streamsep.nodes.spill import TUNING
from tools.train import losses
from tools.train.corpus import RATE, Sound, load_corpus
from tools.train.export import arrays_of
from tools.train.fitting import fit
from tools.train.frames import HOP, LEAD, SHARES, Frames
from tools.train.networks import Guide, Sizes, State, carried
from tools.train.spill.scenes import Scene, Scenes
from tools.train.streams import losses_in_turns

SIZES = Sizes(BANDS, 16, settings=1, decisions=4, width=20, whole=64, context=4, narrow=32)
STEPS = 2100
CHUNK = 8192  # samples in a step; the memories carry over to the next
CHUNKS = 24  # in a scene
TABLES = ((2, 2, 2, 3, 3), (2, 2, 4, 4), (2, 2, 2, 6), (2, 2, 2, 3, 3))  # microphones, by stream
LEAD_FEATURE = 0
FRAMES = Frames(2 * HOP)


def played(mix: Sound, arrays: Mapping[str, NDArray[np.floating]]) -> list[Sound]:
    return SpillGuide(RATE, [Network(arrays, BANDS) for _ in mix], TUNING).trace(mix)


class Clips:
    """The microphones of several scenes, side by side."""

    def __init__(self, scenes: list[Scene], random: np.random.Generator, network: Guide) -> None:
        arrays, parts = arrays_of(network), []
        for scene in scenes:
            mix, wanted = scene.mixed(random)
            shown, predicted, _ = played(mix, arrays)
            scale = 1 / mix.std(1, keepdims=True)  # so that each microphone counts alike
            predicted[:, :, :2] *= scale[..., None]
            crowd = np.full_like(scale, 1 - 2 / len(mix))
            parts.append(
                [mix * scale, wanted * scale, crowd, shown.swapaxes(0, 1), predicted.swapaxes(0, 1)]
            )
        self.mix, wanted, self.settings, self.features, self.predicted = (
            torch.from_numpy(np.concatenate(part)) for part in zip(*parts, strict=True)
        )
        self.wanted = pad(wanted, (HOP, -HOP))
        self.state: State = None

    def losses(self, network: Guide) -> Iterator[Tensor]:
        spectra = FRAMES.analyse(pad(self.mix, (LEAD, 0))[:, None])[:, :, 0]
        last = torch.zeros_like(spectra[:1])
        parts = (part.chunk(CHUNKS, 1) for part in (self.features, self.predicted, self.wanted))
        for x, shown, predicted, wanted in zip(spectra.chunk(CHUNKS), *parts, strict=True):
            shown = shown.permute(1, 0, 3, 2).contiguous()
            decisions, state = network(shown, self.settings, self.state)
            kept = kept_spectra(decisions, shown, x, predicted.transpose(0, 1))
            output = FRAMES.synthesise(torch.cat([last, kept])).transpose(0, 1).flatten(1)
            yield _loss(output, wanted).mean()
            self.state, last = carried(state), kept[-1:].detach()


def kept_spectra(decisions: Tensor, features: Tensor, spectra: Tensor, predicted: Tensor) -> Tensor:
    """As keep_own in cext/guide/spill.h. Half the sample rate is left out."""
    logit, by_lead, by_sureness, restored = decisions.unbind(-1)
    real, imaginary, _, sureness = predicted.unbind(2)
    shares = SHARES[:, :-1]
    logit = (
        logit + by_lead * features[..., LEAD_FEATURE]
    ) @ shares + by_sureness @ shares * sureness
    gate = (4 * logit).sigmoid()
    taken = (1 - restored) @ shares
    parts = spectra.real[..., :-1] - taken * real, spectra.imag[..., :-1] - taken * imaginary
    return torch.complex(*(pad(gate * part, (0, 1)) for part in parts))


def _loss(output: Tensor, wanted: Tensor) -> Tensor:
    """Pauses are easy, so they count for little once they are 25 dB down. The lows carry the
    power and the highs the words, so the slopes' error counts too."""
    wholes, slopes = (output, wanted), (3 * output.diff(), 3 * wanted.diff())
    whole, slope = (
        losses.error_db(own, true, 0.004 * (true.square().mean(1) + 0.7))
        for own, true in (wholes, slopes)
    )
    return 0.8 * whole + 0.2 * slope


def gain_db(scenes: list[Scene], network: Guide) -> float:
    """The kernel's, over each whole scene."""
    arrays, random, gains = arrays_of(network), np.random.default_rng(0), []
    for scene in scenes:
        mix, wanted = scene.mixed(random)
        output = played(mix, arrays)[2].swapaxes(0, 1).reshape(mix.shape)
        errors = (mix - wanted).var(1), (output[:, HOP:] - wanted[:, :-HOP]).var(1)
        before, after = (error + 1e-3 * mix.var(1) for error in errors)
        gains += list(10 * np.log10(before / after))
    return float(np.mean(gains))


def train(audio: Path, cache: Path, checkpoint: Path, steps: int, seed: int) -> Guide:
    torch.manual_seed(seed)
    network = Guide(SIZES)
    with torch.no_grad():
        network.decide.bias[1:3] = 0.4  # it starts as a plain comparison of levels
    held_out = Scenes(load_corpus(audio, cache, validation=True), CHUNK * CHUNKS, seed=0)
    trials = [held_out.draw(mics) for mics in (2,) * 10 + (3, 3, 3, 4)]

    def step_losses(step: int) -> Iterator[Tensor]:
        scenes = Scenes(load_corpus(audio, cache), CHUNK * CHUNKS, seed + step)
        pools: dict[int, deque[Scene]] = {mics: deque(maxlen=50) for mics in range(2, 7)}

        def any_scene(mics: int) -> Scene:
            """Making one takes long, so each is heard twice on the whole."""
            pool = pools[mics]
            if len(pool) < 3 or scenes.random.random() < 0.5:
                pool.append(scenes.draw(mics))
                return pool[-1]
            return pool[scenes.random.integers(len(pool))]

        def new_clips(table: tuple[int, ...]) -> Clips:
            return Clips(list(map(any_scene, table)), scenes.random, network)

        return losses_in_turns(network, new_clips, TABLES, scenes.random, carried_share=0.3)

    fit(network, step_losses, lambda: gain_db(trials, network), steps, checkpoint)
    return network
