"""tools/train. All but the scenes need PyTorch, and are skipped without it."""

import shutil
import sys

import numpy as np
import pytest
import soundfile

from streamsep.learn.model import load_model
from tests.reference import guide as reference
from tests.reference import mmse_stsa, voice
from tests.support import RATE, noise, speech
from tools.train.corpus import load_corpus
from tools.train.ears.scenes import Scenes
from tools.train.spill.scenes import Scenes as TableScenes
from tools.train.voice.scenes import Scenes as VoiceScenes

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def audio(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audio")
    sides = np.outer(np.sin(np.arange(24) * np.pi / 12), [-1, 1]).ravel()
    head = np.sinc(np.arange(128)[:, None] - 30 - 5 * sides)
    sounds = {
        "speech": 0.05 * speech(0, 3),
        "singing": noise(RATE),
        "noise": noise(RATE),
        "heads": head,
    }
    for kind, sound in sounds.items():
        (folder / kind).mkdir()
        for number in range(8):
            soundfile.write(folder / kind / f"{number}.wav", sound * 0.9**number, RATE, "FLOAT")
    return folder


def test_scenes_are_seeded_and_validation_hears_other_files(audio, tmp_path):
    corpus, held_out = (load_corpus(audio, tmp_path, validation) for validation in (False, True))
    assert not {bytes(s) for s in corpus.speech} & {bytes(s) for s in held_out.speech}
    first, again, other = (Scenes(corpus, 1, seed).draw(1) for seed in (1, 1, 2))
    assert first.wanted.shape == (2, RATE)
    np.testing.assert_array_equal(first.wanted, again.wanted)
    assert not np.array_equal(first.wanted, other.wanted)


def test_other_audio_under_the_same_name_is_read_anew_and_as_one_channel(audio, tmp_path):
    load_corpus(audio, tmp_path / "cache")
    other, sound = shutil.copytree(audio, tmp_path / "other"), noise(RATE, 2, seed=5)
    soundfile.write(other / "speech/0.wav", sound, RATE, "FLOAT")
    first = load_corpus(other, tmp_path / "cache").speech[0]
    np.testing.assert_allclose(first, sound.mean(axis=1), atol=1e-6)


def test_the_exported_guide_does_what_it_did_in_training(audio, tmp_path):
    torch = pytest.importorskip("torch")
    from tools.train import export, frames, networks
    from tools.train.ears import decisions, features, training

    torch.manual_seed(0)
    network, look, width = networks.Guide(training.SIZES), torch.Tensor([25]), torch.Tensor([40])
    export.save_guide(network, "ears", tmp_path / "ears.model", steps=0)
    x, y = (frames.Frames(96).analyse(torch.randn(1, 2, 2000)) for _ in range(2))
    steer = features.steering(look)
    shown = torch.cat([features.ear_features(x, steer), features.filter_features(x, y, steer)], -1)
    decided, _ = network(shown, features.settings(look, width, 96), None)
    kept = decisions.kept_spectra(decided, shown, x, y, steer).detach()

    x, y, kept = (spectra[:, 0].transpose(0, 1).numpy() for spectra in (x, y, kept))
    arrays = load_model(tmp_path / "ears.model").arrays
    wanted = reference.kept_spectra(arrays, x, y, frames.HERTZ.numpy(), 0.004, 25, 40, 0.5)
    np.testing.assert_allclose(kept, wanted, atol=2e-3 * abs(wanted).max())


def test_training_goes_on_from_its_checkpoint(tmp_path, monkeypatch):
    torch = pytest.importorskip("torch")
    from tools.train import fitting

    monkeypatch.setattr(fitting, "CHECKPOINT_STEPS", 10)

    def trained(checkpoint, last_step):
        torch.manual_seed(0)
        network = torch.nn.Linear(16, 16)

        def miss():
            return (network(torch.eye(16)) - 1).square().mean()

        def losses(step):
            return (miss() for _ in range(step, last_step))

        fitting.fit(network, losses, lambda: -miss().item(), 30, tmp_path / checkpoint)
        return miss().item()

    assert trained("broken", 15) > trained("broken", 30) == trained("whole", 30)


def test_only_the_same_audio_and_seed_share_a_checkpoint(audio, tmp_path, monkeypatch):
    torch = pytest.importorskip("torch")
    from tools.train.__main__ import main
    from tools.train.networks import Guide
    from tools.train.spill import training

    checkpoints, other = [], shutil.copytree(audio, tmp_path / "other")
    soundfile.write(other / "noise/0.wav", noise(RATE, seed=5), RATE, "FLOAT")

    def train(audio, cache, checkpoint, steps, seed):
        checkpoints.append(checkpoint)
        return Guide(training.SIZES)

    monkeypatch.setattr(training, "train", train)
    monkeypatch.setattr(torch, "set_flush_denormal", bool)  # it would outlast this test
    for folder, seed in [(audio, 1), (audio, 1), (audio, 2), (other, 1)]:
        words = ["train", "spill", folder, "--seed", seed, "--output", tmp_path / "spill.model"]
        monkeypatch.setattr(sys, "argv", list(map(str, words)))
        main()
    assert checkpoints[0] == checkpoints[1]
    assert len(set(checkpoints)) == 3


def test_the_exported_voice_guide_does_what_it_did_in_training():
    torch = pytest.importorskip("torch")
    from tools.train import export, frames, networks
    from tools.train.voice import features, training

    torch.manual_seed(0)
    network, framing = networks.Guide(training.SIZES, leading=8), frames.Frames(448, 512, 224)
    spectra = framing.analyse(torch.Tensor(speech(0, 1))[None, None])[:, :, 0]
    shown, detail = features.features(spectra, framing.hop)
    decided, _ = network(shown, features.settings(framing)[None], None)
    odds = features.log_odds(decided, detail).detach()[:, 0]

    arrays, hertz = export.arrays_of(network), features.HERTZ.numpy()
    wanted = voice.log_odds(arrays, spectra[:, 0].numpy(), hertz, framing.hop / RATE)
    np.testing.assert_allclose(odds, wanted, atol=0.02)
    xi = np.geomspace(0.05, 1000, 20)
    estimated = features.gains(torch.Tensor(np.log(xi)))
    np.testing.assert_allclose(estimated, mmse_stsa.gain(1, xi, 1 + xi), rtol=0.01)


def test_the_spill_guide_is_trained_on_what_its_kernel_puts_out():
    torch = pytest.importorskip("torch")
    from tools.train import export, frames, networks
    from tools.train.spill import training

    torch.manual_seed(0)
    network, mix = (
        networks.Guide(training.SIZES, leading=4),
        np.float32([speech(0, 1), speech(1, 1)]),
    )
    shown, predicted, out = map(torch.Tensor, training.played(mix, export.arrays_of(network)))
    spectra = training.FRAMES.analyse(torch.Tensor(np.pad(mix, [(0, 0), (frames.LEAD, 0)]))[None])
    decided, _ = network(shown.transpose(2, 3), torch.zeros(2, 1), None)
    kept = training.kept_spectra(decided, shown.transpose(2, 3), spectra[:, 0], predicted)
    np.testing.assert_allclose(training.FRAMES.synthesise(kept.detach()), out[1:, :, 0], atol=0.03)


def test_every_kind_of_voice_and_noise_is_sound(audio, tmp_path):
    corpus, frames = load_corpus(audio, tmp_path), 4 * RATE
    alone, table = VoiceScenes(corpus, frames, seed=1, pool=40), TableScenes(corpus, frames, seed=1)
    alone.renew(40)
    for mix, wanted in [*(alone.draw() for _ in range(40)), table.draw(3).mixed(table.random)]:
        assert mix.shape == wanted.shape
        assert 0 < (mix - wanted).std() < 1.5 * mix.std()
