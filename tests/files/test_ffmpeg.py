"""The files of phones and cameras, through the real ffmpeg."""

import os
import shutil
import socket
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

from streamsep import StreamsepError
from streamsep.files.reading import open_audio, read_audio
from streamsep.learn.lesson import audio_files

pytestmark = pytest.mark.filterwarnings("error")

RATE = 48000
TONES = 0.3 * np.sin(2 * np.pi * np.outer(np.arange(RATE) / RATE, [440, 1000]))
OUTPUTS = {
    "memo.m4a": "-map 0",
    "memo.aac": "-map 0",
    "video.mp4": "-map 1 -map 0 -c:v mpeg4",
    "video.mov": "-map 1 -map 0 -c:v mpeg4 -c:a pcm_s24le",
    "video.mkv": "-map 1 -map 0 -c:v mpeg4 -c:a flac",
    "call.webm": "-map 0",
    "tracks.mkv": "-map 0 -map 0 -c:a flac",
    "mute.mp4": "-map 1 -c:v mpeg4",
    "streamable.m4a": "-map 0 -movflags faststart",
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    soundfile.write(folder / "tones.wav", TONES, RATE)
    outputs = " ".join(f"{options} {name}" for name, options in OUTPUTS.items())
    command = f"ffmpeg -v error -i tones.wav -f lavfi -i color=s=32x32:d=1 {outputs}"
    subprocess.run(command.split(), cwd=folder, stdin=subprocess.DEVNULL, check=True)
    return folder


@pytest.mark.parametrize("name", list(OUTPUTS)[:6])
def test_each_kind_is_read(made, name):
    samples, rate = read_audio(made / name)
    start = 1024 * name.endswith(".aac")  # it has no header to declare the encoder's delay
    assert rate == RATE and 0 <= len(samples) - start - RATE <= 1024
    assert np.std(samples[start : start + RATE] - TONES) < 0.02
    assert made / name in audio_files(made)


def test_a_name_is_only_a_name(made, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = os.fsdecode(b"concat:-i a|b %d $(c) 'd\n\xe9.png")
    shutil.copy(made / "video.mkv", name)
    assert open_audio(Path(name)).frames == RATE


def test_less_than_all_is_reported(made, tmp_path):
    with pytest.warns(match="2 sound tracks"):
        open_audio(made / "tracks.mkv")
    for name in ("video.mkv", "streamable.m4a"):
        content = (made / name).read_bytes()
        (tmp_path / name).write_bytes(content[: len(content) * 2 // 3])
        with pytest.warns(match="truncated"):
            assert RATE / 4 < len(read_audio(tmp_path / name)[0]) < RATE


def test_refusals_name_the_cause(made, tmp_path, monkeypatch):
    with pytest.raises(StreamsepError, match="no sound track"):
        open_audio(made / "mute.mp4")
    (tmp_path / "cut.m4a").write_bytes((made / "memo.m4a").read_bytes()[:3000])
    with pytest.raises(StreamsepError, match="moov atom not found"):
        open_audio(tmp_path / "cut.m4a")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(StreamsepError, match="needs ffmpeg; install it"):
        open_audio(made / "memo.m4a")


@pytest.mark.parametrize("disguise", [b"", b"ID3\3\0\0\0\0\0\0", b"#   ftyp\n", b"\x1aE\xdf\xa3\n"])
def test_a_playlist_opens_nothing(made, tmp_path, disguise):
    shutil.copy(made / "memo.aac", tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/memo.aac"
        hls = f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{address}\n#EXT-X-ENDLIST\n"
        for playlist in ("ffconcat version 1.0\nfile memo.aac\n", hls):
            (tmp_path / "list.m4a").write_bytes(disguise + playlist.encode())
            with pytest.raises(StreamsepError, match="cannot read"):
                read_audio(tmp_path / "list.m4a")
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_a_movie_that_refers_to_another_file_does_not_get_it(made, tmp_path):
    """Its sound track gets a QuickTime alias of `other`, in place of its reference to itself."""
    movie = bytearray((made / "video.mov").read_bytes())
    (tmp_path / "other").write_bytes(movie)
    alias = bytearray(150) + struct.pack(">hh10shh", 2, 10, b"disk:other", -1, 0)
    alias[10:15], alias[50:56], alias[130:134] = b"\4disk", b"\5other", b"\0\1\0\1"
    entry = struct.pack(">I4sI", 12 + len(alias), b"alis", 0) + alias
    at = movie.rindex(b"dref") + 12
    for box in (b"moov", b"trak", b"mdia", b"minf", b"dinf", b"dref"):
        size_at = movie.rindex(box, 0, at) - 4
        (size,) = struct.unpack_from(">I", movie, size_at)
        struct.pack_into(">I", movie, size_at, size + len(entry) - 12)
    movie[at : at + 12] = entry
    (path := tmp_path / "refers.mov").write_bytes(movie)
    willing = ["ffmpeg", "-nostdin", "-enable_drefs", "1", "-i", path, "-f", "s16le", "-"]
    assert len(subprocess.run(willing, capture_output=True).stdout) == 4 * RATE
    with pytest.raises(StreamsepError, match="refers to sound in another file"):
        read_audio(path)
