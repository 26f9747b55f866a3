import subprocess
import sys

import hypothesis
import pytest
import yaml

pytest_plugins = ["tests.live.fixtures"]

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
        if item.get_closest_marker("xdist_group"):  # it has a sound server
            item.add_marker(pytest.mark.slow)
        else:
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
