"""What is derived from the source has kept up with it."""

import hashlib
import re
import runpy
from pathlib import Path

ROOT = Path(__file__).parents[1]

# For each version in cext/engine/interface.pxd, a digest of what compiled plugins see. A function
# or class that is only added needs no new version: tests/promises loads a released plugin.
INTERFACES = {1: "9464f73ed440d59f"}


def test_the_reference_and_the_schema_are_current():
    for path, text in runpy.run_path(str(ROOT / "tools/reference.py"))["pages"]().items():
        assert path.read_text("utf-8") == text, "run `make reference`"


def declarations(path, found):
    """The text of a .pxd and of those that it cimports, without comments."""
    found[path] = text = re.sub(r'""".*?"""|#[^\n]*', "", path.read_text(), flags=re.DOTALL)
    for module in re.findall(r"streamsep\._native\.([\w.]+)", text):
        if (other := ROOT / "cext" / f"{module.replace('.', '/')}.pxd") not in found:
            declarations(other, found)
    return found


def test_the_interface_has_not_changed_under_its_version():
    found = declarations(ROOT / "streamsep/plugin.pxd", {})
    text = " ".join(" ".join(found[path] for path in sorted(found)).split())
    version = int(re.findall(r"NODE_INTERFACE_(\d+)", text)[0])
    digest = hashlib.sha256(text.encode()).hexdigest()[:16]
    assert INTERFACES.get(version) == digest, "count the version up, and record its digest here"
