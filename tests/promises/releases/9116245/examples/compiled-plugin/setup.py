from Cython.Build import cythonize
from setuptools import setup

from streamsep.plugin import include_path

setup(ext_modules=cythonize("streamsep_tremolo/kernel.pyx", include_path=include_path()))
