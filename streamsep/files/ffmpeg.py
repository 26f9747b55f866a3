"""Reads the files of phones and cameras through the ffmpeg program."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, BinaryIO, cast

from streamsep.errors import StreamsepError
from streamsep.files.pipes import PipeSource
from streamsep.files.source import Blocks, Source

SUFFIXES = {"M4A", "M4B", "AAC", "MP4", "MOV", "3GP", "MKV", "MKA", "WEBM", "AMR"}

# By a file's first bytes. Left to choose, ffmpeg would also follow playlists to other files and
# hosts. Of these only `mov` can refer to another file, and it is told not to.
_DEMUXERS = {
    rb"....(ftyp|moov|mdat|wide|free|skip)": ["-f", "mov", "-enable_drefs", "0"],
    rb"\x1a\x45\xdf\xa3": ["-f", "matroska"],
    rb"\xff[\xf0\xf1\xf8\xf9]": ["-f", "aac"],
    rb"#!AMR": ["-f", "amr"],
}
_LOG_BYTES = 1 << 20
_COMPLAINT = re.compile(r"\[(?:error|fatal)\] (.*)")
_TRACK = re.compile(r"^\[info\] +Stream #0:\d+\S*: Audio:", re.MULTILINE)


def demuxer_for(head: bytes) -> list[str] | None:
    """The options for a file that begins so, if it is one for ffmpeg."""
    found = (how for start, how in _DEMUXERS.items() if re.match(start, head, re.DOTALL))
    return next(found, None)


class FfmpegSource(Source):
    """The first sound track, decoded as it is read."""

    def __init__(self, path: Path, demuxer: list[str]) -> None:
        if not (program := shutil.which("ffmpeg")):
            raise StreamsepError(
                f"reading {path} needs ffmpeg; install it (`sudo apt-get install ffmpeg`, "
                "`brew install ffmpeg`), or convert the file to WAV"
            )
        self.path = path
        self._command = [
            *(program, "-nostdin", "-hide_banner", "-nostats", "-loglevel", "level+info"),
            *("-protocol_whitelist", "file", *demuxer, "-i", f"file:{path.absolute()}"),
            *("-map", "0:a:0", "-map_metadata", "-1", "-c:a", "pcm_f32le", "-f", "wav", "pipe:1"),
        ]
        with self._decoding() as (_, sound, log):
            super().__init__(path, sound.samplerate, sound.channels)
            tracks = _tracks(_text_of(log))
        if tracks > 1:
            self._warn(f"has {tracks} sound tracks, and only the first is read")

    def pieces(self, frames: int) -> Blocks:
        with self._decoding() as (process, sound, log):
            done = 0
            for piece in sound.pieces(frames):
                done += len(piece)
                yield piece
            failed, said = process.wait(), _text_of(log)
            if not done and "Skipped opening external track" in said:
                raise StreamsepError(f"cannot read {self.path}: it refers to sound in another file")
            if failed or _COMPLAINT.search(said):
                self._warn_of_damage(done)

    @contextmanager
    def _decoding(self) -> Iterator[tuple[subprocess.Popen[bytes], Source, IO[bytes]]]:
        with (
            tempfile.TemporaryFile("a+b") as log,
            subprocess.Popen(
                self._command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log
            ) as process,
        ):
            try:
                try:
                    sound = PipeSource(cast(BinaryIO, process.stdout))
                except StreamsepError:
                    raise self._refusal(_text_of(log)) from None
                yield process, sound, log
            finally:
                process.kill()

    def _refusal(self, log: str) -> StreamsepError:
        if "Input #0" in log and not _tracks(log):
            return StreamsepError(f"cannot read {self.path} as audio: it has no sound track")
        said = next(iter(_COMPLAINT.findall(log)), "nothing")[:200]
        return StreamsepError(f"cannot read {self.path} as audio: ffmpeg says {said}")


def _text_of(log: IO[bytes]) -> str:
    log.seek(0)
    return log.read(_LOG_BYTES).decode(errors="replace")


def _tracks(log: str) -> int:
    return len(_TRACK.findall(log.partition("Stream mapping:")[0]))
