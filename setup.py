"""Builds cext/ into streamsep._native. Everything else is declared in pyproject.toml."""

import os
import shutil
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_namespace_packages, setup
from setuptools.command.build_ext import build_ext

SOURCES = Path("cext")
STAGE = Path("build/cython")
NATIVE = Path("streamsep/_native")

# No -ffast-math: the guards against NaN must see it.
FLAGS = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math", "-fno-wrapv", "-ffp-contract=fast"]
WIDE_FLAGS = ["-DSIMD_WIDE", "-mavx2", "-mfma"]
DIRECTIVES = {
    "language_level": 3,
    "auto_pickle": False,
    "boundscheck": False,
    "cdivision": True,
    "initializedcheck": False,
    "wraparound": False,
}


def native_modules() -> list[Extension]:
    """One module for each .pyx. Cython finds a .pxd by its package path, hence the staged copy."""
    shutil.copytree(SOURCES, STAGE / NATIVE, dirs_exist_ok=True)
    # The declarations also ship in the package, for compiled plugins to build against.
    shutil.copytree(SOURCES, NATIVE, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.pyx"))
    modules = []
    for source in sorted(SOURCES.rglob("*.pyx")):
        path = NATIVE / source.relative_to(SOURCES)
        modules.append(
            Extension(
                ".".join(path.with_suffix("").parts),
                [str(STAGE / path)],
                include_dirs=[str(STAGE / NATIVE)],
                extra_compile_args=FLAGS + os.environ.get("CFLAGS", "").split(),
            )
        )
    return cythonize(modules, include_path=[str(STAGE)], compiler_directives=DIRECTIVES)


class BuildNative(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()
        if self.inplace:  # pip's folder is temporary, so `make build` would compile all again
            self.build_lib = f"build/lib.{sysconfig.get_platform()}-{sys.implementation.cache_tag}"

    def build_extension(self, module: Extension) -> None:
        """The kernels in NAME.h, beside NAME.pyx, are compiled a second time for AVX2."""
        kernels = Path(module.sources[0]).with_suffix(".h")
        if kernels.exists() and self.is_stale(module) and self.targets_x86_64():
            wide = kernels.with_name(f"{kernels.stem}_avx2.c")
            wide.write_text(f'#include "{kernels.name}"\n')
            module.define_macros.append(("SIMD_DISPATCH", None))
            module.extra_objects = self.compiler.compile(
                [str(wide)],
                output_dir=self.build_temp,
                include_dirs=module.include_dirs,
                extra_postargs=module.extra_compile_args + WIDE_FLAGS,
            )
        super().build_extension(module)

    def is_stale(self, module: Extension) -> bool:
        module.depends = [*module.depends, *map(str, headers_of(Path(module.sources[0])))]
        built = Path(self.get_ext_fullpath(module.name))
        newest = max(Path(path).stat().st_mtime for path in module.sources + module.depends)
        return self.force or not built.exists() or built.stat().st_mtime < newest

    def targets_x86_64(self) -> bool:
        return sysconfig.get_platform().endswith(("x86_64", "amd64"))


def headers_of(source: Path) -> set[Path]:
    """The kernels beside a module, and the project's headers that they include."""
    found, waiting = set(), [source.with_suffix(".h")]
    while waiting:
        header = waiting.pop()
        if header.exists() and header not in found:
            found.add(header)
            lines = header.read_text().splitlines()
            names = [line.split('"')[1] for line in lines if line.startswith('#include "')]
            waiting += [STAGE / NATIVE / name for name in names]
    return found


setup(
    packages=[*find_namespace_packages(include=["streamsep", "streamsep.*"]), "streamsep.presets"],
    package_dir={"streamsep.presets": "presets"},
    package_data={"": ["*.yaml", "*.model", "*.tcss", "*.pxd", "*.h", "py.typed"]},
    include_package_data=False,
    ext_modules=native_modules(),
    cmdclass={"build_ext": BuildNative},
)
