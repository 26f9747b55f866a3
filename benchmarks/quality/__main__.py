"""Scores each suite's preset beside its peer, or the command that follows `--`.

In a command, {mix} is the input, {out} the WAV file to write, {n} the number of wanted sources,
{teach1} and so on their lessons, and {tmp} an empty folder.
"""

import argparse
import json
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

import soundfile

from benchmarks.quality.audio import RATE
from benchmarks.quality.peers import PEERS
from benchmarks.quality.scores import Scores, mean
from benchmarks.quality.small_corpus import small_corpus
from benchmarks.quality.suites import FULL, SMALL, Suite, read_suites, scenes
from benchmarks.quality.trials import TrialError, run, score

FILES = ["{mix}", "{out}"]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m benchmarks.quality", description=__doc__)
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", help="default: all")
    add("--corpus", type=Path, help="the full corpus' folder; without it, the small set is used")
    add("--peer", choices=PEERS, help="score this peer alone")
    add("--rate", type=int, default=RATE, help="of the files that a command is given")
    add("--skip", type=float, help="seconds at the start that are not scored")
    add("--json", action="store_true", help="print only the means, as a line of JSON each")
    add("--folders", action="store_true", help="only build the scenes, and print their folders")
    return parser


def _commands(suite: Suite, own: list[str], peer: str | None) -> dict[str, list[str]]:
    """What to score, by the name that it is shown with."""
    if own:
        return {Path(own[0]).name: own}
    commands = {}
    if suite.render and not peer:
        preset, *flags = shlex.split(suite.render)
        commands[preset] = [sys.executable, "-m", "streamsep", "render", preset, *FILES, *flags]
    if peer := peer or suite.peer:
        commands[peer] = [sys.executable, "-m", "benchmarks.quality.peers", peer, *FILES]
    return commands


def _score_suite(name: str, label: str, command: list[str], options: argparse.Namespace) -> None:
    def show(title: str, scores: Scores) -> None:
        figures = (f"{key} {value:6.2f}" for key, value in scores.items())
        print(f"  {title:20}", *figures, sep="  ", flush=True)

    if not options.json:
        print(f"{name}: {label}", flush=True)
    rows = []
    for folder, scene in scenes(options.corpus, name, options.rate):
        if options.skip is not None:
            scene["skip"] = options.skip
        rows.append(score(folder, scene, run(folder, scene, command)))
        if not options.json:
            show(folder.name, rows[-1])
    if options.json:
        print(json.dumps({"suite": name, "command": label, **mean(rows)}), flush=True)
    else:
        show("mean", mean(rows))


def main(arguments: Sequence[str]) -> None:
    split = arguments.index("--") if "--" in arguments else len(arguments)
    parser, own = _parser(), list(arguments[split + 1 :])
    options = parser.parse_intermixed_args(arguments[:split])
    suites = read_suites(FULL if options.corpus else SMALL)
    if unknown := [name for name in options.suites if name not in suites]:
        others = "those of the small set take no" if options.corpus else "the others need"
        parser.error(f"{unknown[0]!r} is none of {', '.join(suites)}; {others} --corpus")
    options.corpus = options.corpus or small_corpus()
    for name in options.suites or suites:
        if options.folders:
            print(*(folder for folder, _ in scenes(options.corpus, name, options.rate)), sep="\n")
        elif commands := _commands(suites[name], own, options.peer):
            for label, command in commands.items():
                _score_suite(name, label, command, options)
        else:
            print(f"{name} has no preset of its own; give a command after --", file=sys.stderr)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except (TrialError, FileNotFoundError, soundfile.LibsndfileError) as error:
        sys.exit(str(error))
