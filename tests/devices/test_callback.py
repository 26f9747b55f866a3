import os
import platform
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the counter is written for glibc")
def test_the_callbacks_neither_allocate_nor_lock_while_graphs_change(tmp_path):
    library, sources = tmp_path / "watch.so", [HERE / "caller.c", HERE.parent / "engine/watch.c"]
    subprocess.run(["cc", "-shared", "-fPIC", "-fno-builtin", *sources, "-o", library], check=True)
    env = os.environ | {"LD_PRELOAD": str(library), "PYTHONPATH": str(HERE.parents[1])}
    report = subprocess.check_output([sys.executable, HERE / "watched.py"], env=env, text=True)
    offences, frames, tap_overflowed = report.split()
    assert (offences, tap_overflowed) == ("0", "True")
    assert int(frames) == pytest.approx(3 * 60 * 320, abs=100)
