"""python -m tools.train GUIDE AUDIO. The same audio and seed go on from their last checkpoint."""

import argparse
from pathlib import Path

import torch

from streamsep.learn.guides import path_of
from tools.train.corpus import fingerprint
from tools.train.ears import training as ears
from tools.train.export import save_guide
from tools.train.spill import training as spill
from tools.train.voice import training as voice

GUIDES = {"ears": ears, "spill": spill, "voice": voice}


def main() -> None:
    parser = argparse.ArgumentParser("python -m tools.train", description=__doc__)
    parser.add_argument("guide", choices=GUIDES)
    parser.add_argument("audio", type=Path, help="holds speech/, singing/, noise/ and heads/")
    parser.add_argument("--steps", type=int, help="default: as many as the package's own had")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--work", type=Path, default=Path("build/train"), help="for checkpoints")
    parser.add_argument("--output", type=Path, help="default: in place of the package's own")
    given = parser.parse_args()

    torch.set_num_threads(1)  # so that a seed gives the same weights
    torch.set_flush_denormal(True)
    training = GUIDES[given.guide]
    steps = given.steps or training.STEPS
    # With other audio or another seed, a finished checkpoint would be exported untrained.
    checkpoint = given.work / f"{given.guide}-{fingerprint(given.audio)}-{given.seed}.pt"
    network = training.train(given.audio, given.work, checkpoint, steps, given.seed)
    save_guide(network, given.guide, given.output or path_of(given.guide), steps)


if __name__ == "__main__":
    main()
