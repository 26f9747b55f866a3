import numpy as np
import soundfile

from streamsep.files import recording
from streamsep.files.recording import Recording
from tests.support import noise


def test_it_is_valid_after_every_write_and_past_4_gb(tmp_path):
    path, x = tmp_path / "take.wav", noise(1000, 2)
    take = Recording(path, 48000, 2)
    assert soundfile.info(path).frames == 0
    take.write(x)
    assert soundfile.info(path).format == "WAV"
    take.frames = recording._RIFF_LIMIT // 8 - 1500  # a hole, which takes no room on the disk
    for kind in ("WAV", "RF64", "RF64"):
        take.write(x)
        with soundfile.SoundFile(path) as file:
            assert (file.format, file.frames) == (kind, take.frames)
            assert np.array_equal(file.read(1000, "float32"), x)
            file.seek(-1000, soundfile.SEEK_END)
            assert np.array_equal(file.read(dtype="float32"), x)
    take.close()
    path.unlink()
