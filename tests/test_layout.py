"""The package has the shape that docs/architecture.md gives it.

Every import statement counts, also within a function or under TYPE_CHECKING.
"""

import ast
import graphlib
import re
from importlib.util import resolve_name
from pathlib import Path

import pytest

import streamsep

# From the top. A part imports only itself and what stands below it, so parts form no cycle.
PARTS = [
    *("__main__", "__init__", "plugin"),
    *("cli", "dashboard", "live", "control", "devices"),
    *("offline", "processor", "arrays"),
    *("preset", "hosting", "nodes", "learn", "files", "stft", "_native"),
    *("workers", "cores", "memory", "system", "errors", "_version"),
]

# What only the owner of the process may use.
PROCESS_WIDE = re.compile(
    r"(print|input|exit|quit|SystemExit|typer|rich|textual|logging|signal|streamsep\.system\.process"
    r"|sys\.(_*std\w+|exit|set\w+)|os\.(_exit|abort|kill|dup2|exec\w+)|warnings\.showwarning"
    r"|traceback\.print\w+)(\.|$)"
)
SYSTEM_NAMES = re.compile(
    r"(signal|resource|fcntl|termios|platform|sysconfig|sys\.platform"
    r"|os\.(name|uname|sysconf|nice|[gs]etpriority|sched_\w+|O_TMPFILE|_exit))(\.|$)"
)
SYSTEM_PATHS = re.compile(r"/(proc|sys|dev|usr|Library)/|\S+\.(so|dylib|dll)(\.\d+)*$")


class Source:
    """`path` is such as streamsep/live/run.py."""

    def __init__(self, path, text):
        self.path, self.nodes = Path(path), list(ast.walk(ast.parse(text)))
        self.module = ".".join(self.path.with_suffix("").parts).removesuffix(".__init__")
        self.part = part_of(self.module)

    def imports(self):
        """Dotted names, of modules or of things in them."""
        for node in self.nodes:
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                written = "." * node.level + (node.module or "")
                origin = resolve_name(written, ".".join(self.path.parent.parts))
                yield from (f"{origin}.{alias.name}" for alias in node.names)

    def uses(self):
        """What it imports, and the dotted names that it takes from builtins or whole modules."""
        yield from self.imports()
        for node in self.nodes:
            match node:
                case ast.Call(func=ast.Name(name)) | ast.Raise(exc=ast.Name(name)):
                    yield name
                case ast.Attribute(ast.Name("os" | "sys" | "warnings" | "traceback")):
                    yield ast.unparse(node)

    def strings(self):
        constants = (node.value for node in self.nodes if isinstance(node, ast.Constant))
        return [value for value in constants if isinstance(value, str)]


def part_of(module):
    return [*module.split("."), "__init__"][1]


def import_graph(sources):
    """For each module, the others of ours that it imports. Compiled ones count as their folder."""
    modules = {source.module for source in sources}

    def home(name):
        return name if name in modules else home(name.rpartition(".")[0])

    return {
        source.module: {home(name) for name in source.imports() if re.match(r"streamsep\b", name)}
        for source in sources
    }


def cycle_in(graph):
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


def upward_imports(graph):
    return [
        (module, imported)
        for module, imports in graph.items()
        for imported in imports
        if PARTS.index(part_of(imported)) < PARTS.index(part_of(module))
    ]


def process_wide_uses(source):
    return list(filter(PROCESS_WIDE.match, source.uses()))


def system_uses(source):
    return [
        *filter(SYSTEM_NAMES.match, source.uses()),
        *filter(SYSTEM_PATHS.match, source.strings()),
    ]


@pytest.fixture(scope="module")
def sources():
    package = Path(streamsep.__file__).parent
    paths = package.rglob("*.py")
    return [Source(path.relative_to(package.parent), path.read_text("utf-8")) for path in paths]


def test_no_files_import_each_other_in_a_circle(sources):
    assert cycle_in(import_graph(sources)) is None


def test_no_part_imports_from_above(sources):
    assert {source.part for source in sources} == set(PARTS)
    assert upward_imports(import_graph(sources)) == []


def test_live_and_all_that_it_imports_leave_the_terminal_and_the_process_alone(sources):
    below = [source for source in sources if PARTS.index(source.part) >= PARTS.index("live")]
    found = {source.module for source in below if process_wide_uses(source)}
    found -= {"streamsep.system.quiet"}  # it keeps our warnings off the terminal
    # The second is a program of its own, which scans plugins in another process.
    assert found == {"streamsep.system.process", "streamsep.hosting.ladspa.abi"}


def test_only_one_part_knows_the_operating_system(sources):
    found = {source.module: system_uses(source) for source in sources if source.part != "system"}
    assert {module: uses for module, uses in found.items() if uses} == {}


@pytest.mark.parametrize(
    "text",
    [
        "import streamsep.cli.a",
        "def f():\n    from streamsep.cli import a",
        "if TYPE_CHECKING:\n    from streamsep.cli.a import Thing",
        "from ..cli.a import Thing",
    ],
)
def test_a_cycle_would_be_found(text):
    a = Source("streamsep/cli/a.py", "import streamsep.live.b")
    graph = import_graph([a, Source("streamsep/live/b.py", text)])
    assert cycle_in(graph)
    assert upward_imports(graph) == [("streamsep.live.b", "streamsep.cli.a")]


@pytest.mark.parametrize(
    ("find", "text"),
    [
        (process_wide_uses, "print(1)"),
        (process_wide_uses, "sys.stderr.write('')"),
        (process_wide_uses, "from signal import alarm"),
        (process_wide_uses, "from streamsep.system import process"),
        (process_wide_uses, "raise SystemExit"),
        (system_uses, "sys.platform == 'linux'"),
        (system_uses, "Path('/proc/meminfo')"),
        (system_uses, "CDLL('libjack.so.0')"),
    ],
)
def test_a_forbidden_use_would_be_found(find, text):
    assert find(Source("streamsep/live/a.py", text))
