"""Builds cext/ into streamsep._native. Everything else is declared in pyproject.toml.

Each NAME.pyx becomes a module. Its kernels in NAME.h are compiled for each width of vector
(dsp/simd.h), and the glue that Cython writes around them is left unoptimised.
"""

import os
import re
import shutil
import sys
import sysconfig
import threading
from pathlib import Path

import Cython
from Cython.Build import cythonize
from setuptools import Extension, find_namespace_packages, setup
from setuptools.command.build_ext import build_ext

SOURCES = Path("cext")
NATIVE = Path("streamsep/_native")
STAGE = Path("build/cython")  # Cython finds a .pxd by its package path, hence a staged copy
SETTINGS = STAGE / "settings"

# No -ffast-math: the guards against NaN must see it.
FLAGS = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math", "-fno-wrapv", "-ffp-contract=fast"]
# Cython's shortcuts round Python's own functions are long to compile, and only glue takes them.
FLAGS += [
    f"-DCYTHON_{shortcut}=0"
    for shortcut in ("FAST_THREAD_STATE", "USE_DICT_VERSIONS", "USE_PYLONG_INTERNALS")
]
FLAGS += os.environ.get("CFLAGS", "").split()
WIDE_FLAGS = ["-DSIMD_WIDE", "-mavx2", "-mfma"]
WIDEST_FLAGS = ["-DSIMD_WIDEST", "-mavx512f", "-mavx512dq", "-mfma"]
DIRECTIVES = {
    "language_level": 3,
    "auto_pickle": False,
    "binding": False,
    "boundscheck": False,
    "cdivision": True,
    "embedsignature": True,
    "embedsignature.format": "clinic",
    "initializedcheck": False,
    "optimize.unpack_method_calls": False,
    "wraparound": False,
}

C_FUNCTION = re.compile(r"^static [^\n;=(]*?(\w+)\([^;{#]*\)\s*\{ *\n.*?^\}", re.M | re.S)
UNOPTIMISED = """
#ifdef __clang__
#define GLUE __attribute__((optnone))
#else
#define GLUE __attribute__((optimize("O0")))
#endif
"""


def runs_wide_kernels() -> bool:
    """Whether this machine will. STREAMSEP_SIMD=portable builds for one that will not."""
    cpu = Path("/proc/cpuinfo")
    abilities = set(cpu.read_text().split()) if cpu.exists() else set()
    return {"avx2", "fma"} <= abilities and os.environ.get("STREAMSEP_SIMD") != "portable"


FLAGS += ["-DSIMD_STANDBY"] if runs_wide_kernels() else []


def is_glue(name: str, code: str) -> bool:
    """Whether a function of Cython's making holds the GIL throughout. No sample passes there."""
    if "PyEval_SaveThread" in code or "Py_UNBLOCK_THREADS" in code:  # `with nogil`
        return False
    if name.startswith(("__pyx_f_", "__pyx_fuse_")):  # `cdef`, where the 0 says: has the GIL
        return bool(re.search(r"__Pyx_RefNannySetupContext\(.*, 0\)", code))
    return "PyObject" in code or "__pyx_mstate" in code


def mark_glue(source: Path) -> None:
    """Optimising the glue would take most of the build's time, and gain nothing."""
    signature, _, text = source.read_text("utf-8").partition("\n")  # Cython looks for its line
    if not text.startswith(UNOPTIMISED):
        marked = C_FUNCTION.sub(lambda f: f"GLUE {f[0]}" if is_glue(f[1], f[0]) else f[0], text)
        source.write_text(f"{signature}\n{UNOPTIMISED}{marked}", "utf-8")


def headers_of(source: Path) -> set[Path]:
    """The project's headers that a C file includes, directly or not."""
    found, waiting = set(), [source]
    while waiting:
        names = re.findall(r'^ *#include "(.+)"', waiting.pop().read_text("utf-8"), re.M)
        headers = {path for name in names if (path := STAGE / NATIVE / name).exists()} - found
        found |= headers
        waiting += headers
    return found


def mirror(folder: Path, suffixes: set[str]) -> None:
    """Make the files with these suffixes in `folder` the same as those in cext/."""
    for copy in [path for path in folder.rglob("*") if path.suffix in suffixes]:
        if not (SOURCES / copy.relative_to(folder)).exists():
            copy.unlink()
    for source in [path for path in SOURCES.rglob("*") if path.suffix in suffixes]:
        copy = folder / source.relative_to(SOURCES)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(source, copy)


def stage() -> None:
    settings = repr((Cython.__version__, DIRECTIVES, FLAGS, WIDE_FLAGS, WIDEST_FLAGS))
    if not SETTINGS.exists() or SETTINGS.read_text() != settings:
        shutil.rmtree(STAGE, ignore_errors=True)
        STAGE.mkdir(parents=True)
        SETTINGS.write_text(settings)
    mirror(STAGE / NATIVE, {".pyx", ".pxi", ".pxd", ".h"})
    mirror(NATIVE, {".pxd", ".h"})  # these ship, for compiled plugins to build against


def remove_orphans(folder: Path) -> None:
    """A module whose source is gone would still be imported."""
    for built in folder.rglob("*.so"):
        name = built.name.partition(".")[0]
        if not (SOURCES / built.parent.relative_to(folder) / f"{name}.pyx").exists():
            built.unlink()


def native_module(source: Path) -> Extension:
    path = NATIVE / source.relative_to(SOURCES)
    name = ".".join(path.with_suffix("").parts)
    return Extension(
        name, [str(STAGE / path)], include_dirs=[str(STAGE / NATIVE)], extra_compile_args=FLAGS
    )


class BuildNative(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()
        self.cython_lock = threading.Lock()
        if self.inplace:  # pip's folder is temporary, so `make build` would compile all again
            self.build_lib = f"build/lib.{sysconfig.get_platform()}-{sys.implementation.cache_tag}"

    def run(self) -> None:
        remove_orphans(NATIVE)
        remove_orphans(self.build_lib / NATIVE)
        super().run()

    def build_extension(self, module: Extension) -> None:
        source = self.translate(module)
        module.sources, module.depends = [str(source)], list(map(str, headers_of(source)))
        if self.is_stale(module):
            number, count = self.extensions.index(module) + 1, len(self.extensions)
            sys.stderr.write(f"Compiling {module.name} ({number} of {count})\n")
            self.add_wide_kernels(module, source.with_suffix(".h"))
            Path(self.get_ext_fullpath(module.name)).unlink(missing_ok=True)
            super().build_extension(module)

    def translate(self, module: Extension) -> Path:
        with self.cython_lock:
            (translated,) = cythonize(
                module, include_path=[str(STAGE)], compiler_directives=DIRECTIVES, quiet=True
            )
        source = Path(translated.sources[0])
        mark_glue(source)
        return source

    def is_stale(self, module: Extension) -> bool:
        built = Path(self.get_ext_fullpath(module.name))
        newest = max(Path(path).stat().st_mtime for path in module.sources + module.depends)
        return self.force or not built.exists() or built.stat().st_mtime < newest

    def add_wide_kernels(self, module: Extension, kernels: Path) -> None:
        if not (kernels.exists() and sysconfig.get_platform().endswith(("x86_64", "amd64"))):
            return
        module.define_macros.append(("SIMD_DISPATCH", None))
        module.extra_objects = self.compile_headers([kernels], kernels, "avx2", WIDE_FLAGS)
        widest = [
            h for h in headers_of(kernels) if re.search("^KERNEL16", h.read_text("utf-8"), re.M)
        ]
        if widest:
            module.extra_objects += self.compile_headers(widest, kernels, "avx512", WIDEST_FLAGS)

    def compile_headers(
        self, headers: list[Path], beside: Path, width: str, flags: list[str]
    ) -> list[str]:
        root, source = STAGE / NATIVE, beside.with_name(f"{beside.stem}_{width}.c")
        source.write_text("".join(f'#include "{h.relative_to(root)}"\n' for h in sorted(headers)))
        return self.compiler.compile(
            [str(source)], self.build_temp, include_dirs=[str(root)], extra_postargs=FLAGS + flags
        )


stage()
setup(
    packages=[*find_namespace_packages(include=["streamsep", "streamsep.*"]), "streamsep.presets"],
    package_dir={"streamsep.presets": "presets"},
    package_data={"": ["*.yaml", "*.model", "*.tcss", "*.pxd", "*.h", "*.pyi", "py.typed"]},
    include_package_data=False,
    ext_modules=[native_module(source) for source in sorted(SOURCES.rglob("*.pyx"))],
    cmdclass={"build_ext": BuildNative},
)
