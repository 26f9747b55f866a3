"""The manual's examples work as written, and its links lead somewhere."""

import ast
import re
from pathlib import Path

import pytest

import streamsep
from tests.instruments import write_scales

DOCS = Path(__file__).parents[1] / "docs"
PAGES = sorted([*DOCS.parent.glob("*.md"), *DOCS.rglob("*.md")])


def blocks(page, language):
    found = re.findall(f"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)
    assert found
    return found


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links(page):
    for name, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            titles = re.findall("^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_troubleshooting_quotes_real_messages():
    sources = (path.read_text("utf-8") for path in (DOCS.parent / "streamsep").rglob("*.py"))
    nodes = (node for source in sources for node in ast.walk(ast.parse(source)))
    texts = "\n".join(str(node.value) for node in nodes if isinstance(node, ast.Constant))
    page = (DOCS / "troubleshooting.md").read_text("utf-8")
    messages = re.findall("`(.*?)`", " ".join(re.findall(r"^\| (`.*?) \|", page, re.MULTILINE)))
    assert messages
    for message in messages:
        assert all(part.strip() in texts for part in message.split("…")), message


def test_the_python_examples():
    names = {}
    exec("".join(blocks("python.md", "python")), names)
    assert names["aligned"].shape == names["recording"].shape
    assert names["out"].shape == (4800, 1)


def test_the_stereo_duet(write_preset, tmp_path):
    path = write_preset(blocks("instrument.md", "yaml")[0])
    processor = streamsep.load(path, 16000, teach=write_scales(tmp_path))
    assert (processor.inputs, processor.outputs) == (2, 3)


def test_the_first_node():
    names = {}
    exec(blocks("plugins.md", "python")[0], names)
    assert streamsep.load({"nodes": {"a": {"type": names["saturate"]}}}).latency == 43 * 48


@pytest.mark.parametrize(
    ("page", "index"), [("presets.md", 0), ("presets.md", 1), ("plugins.md", 0)]
)
def test_the_presets(write_preset, page, index):
    write_preset(blocks("presets.md", "yaml")[0], name="voice.yaml")
    processor = streamsep.load(write_preset(blocks(page, "yaml")[index]))
    assert (processor.inputs, processor.outputs) == (2, 2)
