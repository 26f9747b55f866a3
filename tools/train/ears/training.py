"""Trains the guide that keeps the talkers in a beam, at both ears."""

from collections import deque
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import pad

from streamsep.learn.bands import BANDS
from tools.train.corpus import RATE, load_corpus
from tools.train.ears import demixing
from tools.train.ears.decisions import kept_spectra
from tools.train.ears.features import ear_features, filter_features, settings, steering
from tools.train.ears.mishaps import spoil
from tools.train.ears.scenes import Scene, Scenes
from tools.train.fitting import fit
from tools.train.frames import HERTZ, HOP, LEAD, Frames, hops
from tools.train.networks import Guide, Sizes, State, carried
from tools.train.streams import losses_in_turns

SIZES = Sizes(BANDS, features=29, settings=5, decisions=12)
STEPS = 6300
CLIPS = 16
CHUNK = 8 * demixing.HOP  # samples in a step; the memories carry over to the next
CHUNKS = 22  # in a scene
LENGTHS = (22, 19, 15, 22, 8)  # chunks that are heard of a scene, by stream
FRESH, POOL = 6, 100  # scenes that are new for each batch of clips, and that are drawn from
TIMINGS = ((128, 0), (128, 0), (112, 16), (96, 32), (80, 0))  # span and look-ahead, in samples
PERFECT = 0.003  # an error of this share of the mixture's power is good enough


class Clips:
    """Scenes that play side by side, through a guide and the ILRMA that it steers. The first may
    lack the highs, the second has no filter, and the third has a mishap."""

    def __init__(self, scenes: list[Scene], random: np.random.Generator, chunks: int) -> None:
        start = random.integers(CHUNKS - chunks + 1) * CHUNK
        mix, wanted, look = (
            torch.Tensor(np.array(part))
            for part in zip(*(scene.mixed(random) for scene in scenes), strict=True)
        )
        part = np.s_[..., start : start + chunks * CHUNK]
        spoil(mix[2][part].numpy(), wanted[2][part].numpy(), random)
        self.mix, self.wanted = mix[part], hops(pad(wanted[part], (HOP, -HOP)))
        self.state: State = None
        span, self.lookahead = TIMINGS[random.integers(len(TIMINGS))]
        self.frames, self.steer = Frames(span), steering(look)
        self.settings = settings(look, torch.Tensor([scene.width_deg for scene in scenes]), span)
        self.memory_s = torch.Tensor(random.choice([3, 10, 10], len(scenes)))
        self.audible = torch.ones(len(scenes), 1, len(HERTZ))
        self.audible[0] = random.choice([4000, 5500, 8001]) > HERTZ  # as at a low sample rate
        self.spectra = self.frames.analyse(pad(self.mix, (LEAD, 0)))
        self.features = ear_features(self.spectra * self.audible, self.steer)

    def play(self, network: Guide) -> Iterator[tuple[Tensor, Tensor]]:
        """Each chunk's output and wanted sound, as hops()."""
        demixer = demixing.Demixer(len(self.mix), self.lookahead, self.memory_s)
        passed, kept = torch.zeros(*self.mix.shape[:2], LEAD), torch.zeros_like(self.mix)
        last = torch.zeros_like(self.spectra[:1])
        for start in range(0, self.mix.shape[-1], CHUNK):
            end = start + CHUNK
            now = slice(start // HOP, end // HOP)
            passed = torch.cat([passed[..., -LEAD:], demixer.apply(self.mix, start, end)], -1)
            passed[1, :, LEAD:] = self.mix[1, :, start:end] / 2
            x, y = self.spectra[now], self.frames.analyse(passed)
            split = filter_features(x * self.audible, y * self.audible, self.steer)
            features = torch.cat([self.features[now], split], -1)
            decisions, state = network(features, self.settings, self.state)
            spectra = kept_spectra(decisions, features, x, y, self.steer)
            output = self.frames.synthesise(torch.cat([last, spectra]))  # a hop late
            yield output, self.wanted[now]
            self.state = carried(state)
            last = spectra[-1:].detach()
            kept[..., start:end] = output.detach().permute(1, 2, 0, 3).flatten(2)
            demixer.learn(self.mix[..., : end - HOP], kept[..., HOP:end], CHUNK // demixing.HOP)

    def losses(self, network: Guide) -> Iterator[Tensor]:
        """The lows carry the power and the highs the words, so the slopes' error counts too."""
        floor, slope_floor = (PERFECT * x.square().mean(2) for x in (self.mix, self.mix.diff()))
        for output, wanted in self.play(network):
            error = output - wanted
            yield (0.8 * _db(error, floor) + 0.2 * _db(error.diff(), slope_floor)).mean()

    def gain_db(self, network: Guide) -> Tensor:
        """For each clip and ear, from empty memories."""
        self.state = None
        floor = PERFECT * self.mix.square().mean(2)
        error = torch.cat([output - wanted for output, wanted in self.play(network)])
        return _db(hops(pad(self.mix, (HOP, -HOP))) - self.wanted, floor) - _db(error, floor)


def _db(error: Tensor, floor: Tensor) -> Tensor:
    return 10 * (error.square().mean((0, 3)) + floor + 1e-9).log10()


def train(audio: Path, cache: Path, checkpoint: Path, steps: int, seed: int) -> Guide:
    torch.manual_seed(seed)
    network, seconds = Guide(SIZES), CHUNKS * CHUNK / RATE
    held_out = Scenes(load_corpus(audio, cache, validation=True), rooms=12, seed=0)
    trials = [
        Clips([held_out.draw(seconds) for _ in range(CLIPS)], held_out.random, CHUNKS // 2)
        for _ in range(2)
    ]

    def step_losses(step: int) -> Iterator[Tensor]:
        scenes = Scenes(load_corpus(audio, cache), rooms=120, seed=seed + step)
        random, pool = scenes.random, deque((scenes.draw(seconds) for _ in range(CLIPS)), POOL)

        def new_clips(chunks: int) -> Clips:
            pool.extend(scenes.draw(seconds) for _ in range(FRESH * chunks // CHUNKS))
            drawn = [pool[number] for number in random.choice(len(pool), CLIPS, replace=False)]
            return Clips(drawn, random, chunks)

        return losses_in_turns(network, new_clips, LENGTHS, random, carried_share=0.5)

    def validate() -> float:
        return torch.cat([trial.gain_db(network) for trial in trials]).mean().item()

    fit(network, step_losses, validate, steps, checkpoint)
    return network
