"""The audio path allocates nothing, takes no lock and does no I/O."""

import json
import os
import platform
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the counter is written for glibc")
def test_no_preset_allocates_or_locks(probes, tmp_path):
    watcher = tmp_path / "watch.so"
    subprocess.run(
        ["cc", "-shared", "-fPIC", "-fno-builtin", HERE / "watch.c", "-o", watcher], check=True
    )
    paths = os.pathsep.join(map(str, [Path(probes.__file__).parent, HERE.parents[1]]))
    environment = os.environ | {"LD_PRELOAD": str(watcher), "PYTHONPATH": paths}
    report = subprocess.check_output([sys.executable, HERE / "watched.py"], env=environment)
    counts = json.loads(report)
    # A render does run a NumPy node on the spot, which shows that the counter works.
    assert counts["numpy"].pop("rendering") > 0
    assert {name: count for name, count in counts.items() if any(count.values())} == {}
