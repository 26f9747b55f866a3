import ctypes
import subprocess
import sys
from contextlib import suppress

import hypothesis
import pytest
import yaml

pytest_plugins = ["tests.live.fixtures"]

# Files that separate or learn whole scenes, or play for a long time. Single tests take the mark.
SLOW_FILES = [
    *("cli/*", "dashboard/*", "offline/*", "quality/*", "test_fuzzing.py", "test_manual.py"),
    *("engine/test_real_time.py", "engine/test_stress.py", "devices/test_bridge.py"),
    *("ilrma/test_conversations.py", "ilrma/test_talkers.py"),
    *("ilrma/test_voices.py", "nodes/test_ensemble.py", "nodes/test_mmse_stsa.py"),
    *("guide/test_denoise.py", "guide/test_podcast.py"),
    *("learn/test_psdtf.py", "learn/test_teach.py"),
]

if sys.version_info >= (3, 13):
    # Tests send MIDI through RtMidi's JACK. The libjack in supriya-midi's wheel speaks another
    # protocol than Debian's server, so the system's must come first.
    with suppress(OSError):
        ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)

hypothesis.settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("quick")


@pytest.hookimpl(tryfirst=True)  # after the plugin above, and before xdist and -m read the marks
def pytest_collection_modifyitems(items):
    """A file's tests stay with one worker, so that their shared fixtures are made once."""
    for item in items:
        has_server = item.get_closest_marker("xdist_group")
        if has_server or "cli" in item.fixturenames or any(map(item.path.match, SLOW_FILES)):
            item.add_marker(pytest.mark.slow)
        if not has_server:
            item.add_marker(pytest.mark.xdist_group(f"{item.path.parent.name}-{item.path.stem}"))


@pytest.fixture
def cli():
    """Runs the real command line, and expects the given exit status."""

    def run(*arguments, status=0, **options):
        command = [sys.executable, "-m", "streamsep", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, **options)
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture
def write_preset(tmp_path):
    """Saves YAML text, or keyword arguments as YAML, and returns the path."""

    def write(text=None, name="preset.yaml", **keys):
        path = tmp_path / name
        path.write_text(yaml.safe_dump(keys, sort_keys=False) if text is None else text)
        return path

    return write
