"""Trains the guide through the estimator that it steers, and the synthesis after it."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import pad

from tools.train import losses
from tools.train.corpus import load_corpus
from tools.train.fitting import fit
from tools.train.frames import Frames
from tools.train.networks import Guide, Sizes, State, carried
from tools.train.streams import losses_in_turns
from tools.train.voice import features
from tools.train.voice.features import BANDS, GROUP, WINDOW
from tools.train.voice.scenes import Scenes

SIZES = Sizes(
    BANDS // GROUP,
    features=8 * GROUP,
    settings=1,
    decisions=2 * GROUP,
    width=32,
    squeezed=8,
    whole=192,
    context=16,
    narrow=48,
)
STEPS = 6000
CHUNK = 17920  # samples in a step; the memories carry over to the next
CHUNKS = 8  # in a scene
HOPS = (256, 224, 224, 80, 224)  # of the streams; the synthesis window is two of them
FRAMES = 1600  # in a step, over all its clips


class Clips:
    """Scenes that play side by side."""

    def __init__(self, scenes: Scenes, hop: int, count: int) -> None:
        drawn = [scenes.draw() for _ in range(count)]
        mix, wanted = (
            torch.from_numpy(np.array(part, np.float32)) for part in zip(*drawn, strict=True)
        )
        self.frames = Frames(2 * hop, WINDOW, hop)
        self.mix, self.wanted = (pad(sound, (hop, -hop)) for sound in (mix, wanted))
        self.spectra = self.frames.analyse(pad(mix, (WINDOW - hop, 0))[:, None])[:, :, 0]
        self.features, self.detail = features.features(self.spectra, hop)
        self.enough = 0.12 * (mix - wanted).square().mean(1) + 4e-4
        self.state: State = None

    def play(self, network: Guide) -> Iterator[Tensor]:
        """Each chunk's output. It is a hop late, as `mix` and `wanted` are."""
        settings = features.settings(self.frames).expand(len(self.mix), -1)
        last = torch.zeros_like(self.spectra[:1])
        parts = (part.chunk(CHUNKS) for part in (self.spectra, self.features, self.detail))
        for spectra, shown, detail in zip(*parts, strict=True):
            decisions, state = network(shown, settings, self.state)
            kept = spectra * features.gains(features.log_odds(decisions, detail))
            yield self.frames.synthesise(torch.cat([last, kept])).transpose(0, 1).flatten(1)
            self.state, last = carried(state), kept[-1:].detach()

    def losses(self, network: Guide) -> Iterator[Tensor]:
        for output, wanted in zip(self.play(network), self.wanted.chunk(CHUNKS, 1), strict=True):
            yield self._loss(output, wanted).mean()

    def gain_db(self, network: Guide) -> Tensor:
        """By the measure of the loss, from empty memories."""
        self.state = None
        output = torch.cat(list(self.play(network)), 1)
        return self._loss(self.mix, self.wanted) - self._loss(output, self.wanted)

    def _loss(self, output: Tensor, wanted: Tensor) -> Tensor:
        own, true = losses.spectra(output), losses.spectra(wanted)
        return (
            0.9 * losses.error_db(output, wanted, self.enough)
            + 10 * (output - wanted).square().mean(1)  # in dB alone, a lost voice costs too little
            + 0.4 * losses.loudness_error_db(own, true)
            - 6 * losses.intelligibility(own, true)
        )


def train(audio: Path, cache: Path, checkpoint: Path, steps: int, seed: int) -> Guide:
    torch.manual_seed(seed)
    network = Guide(SIZES, leading=GROUP)
    held_out = Scenes(load_corpus(audio, cache, validation=True), CHUNK * CHUNKS, seed=0, pool=64)
    held_out.renew(64)
    trials = [Clips(held_out, 224, 32) for _ in range(2)]

    def step_losses(step: int) -> Iterator[Tensor]:
        scenes = Scenes(load_corpus(audio, cache), CHUNK * CHUNKS, seed + step, pool=800)
        scenes.renew(60)

        def new_clips(hop: int) -> Clips:
            count = FRAMES * hop // CHUNK
            scenes.renew(count // 3)
            return Clips(scenes, hop, count)

        return losses_in_turns(network, new_clips, HOPS, scenes.random, carried_share=0.5)

    def validate() -> float:
        return torch.cat([trial.gain_db(network) for trial in trials]).mean().item()

    fit(network, step_losses, validate, steps, checkpoint, rate=3e-3)
    return network
