import soundfile

from tests.support import noise


def test_a_misspelt_setting_is_refused(cli, tmp_path):
    soundfile.write(tmp_path / "a.wav", noise(16000), 16000)
    command = "train", "duet", tmp_path / "a.wav", "-o", tmp_path / "a.model"
    assert "did you mean 'bases'?" in cli(*command, "--set", "split.basis=3", status=2).stderr


def test_a_setting_of_another_node_gets_a_warning(cli, tmp_path):
    soundfile.write(tmp_path / "a.wav", noise(16000), 16000)
    settings = "--set", "mix.pan1=0", "--set", "split.bases=2"
    done = cli("train", "duet", tmp_path / "a.wav", "-o", tmp_path / "a.model", *settings)
    assert "mix.pan1 does not change the model" in done.stderr and "bases" not in done.stderr


def test_an_included_preset_is_never_overwritten(cli, write_preset, tmp_path):
    soundfile.write(tmp_path / "a.wav", noise(16000), 16000)
    inner = write_preset(name="inner.yaml", nodes={"split": {"type": "t-nmf"}})
    outer = write_preset(nodes={"duet": {"type": "include", "preset": inner.name}})
    assert "also an input" in cli("train", outer, tmp_path / "a.wav", "-o", inner, status=2).stderr


def test_a_recording_is_not_lost_when_the_name_of_the_model_is_forgotten(cli, tmp_path):
    takes = [tmp_path / "a.wav", tmp_path / "b.wav"]
    for take in takes:
        soundfile.write(take, noise(16000), 16000)
    assert "a.wav is a sound file" in cli("train", "duet", "-o", *takes, status=2).stderr
    assert soundfile.info(takes[0]).frames == 16000
