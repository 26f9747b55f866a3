# Every target does its own set-up.

PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --no-compile
COMPILE := $(BIN)/python setup.py --quiet build_ext --inplace
# Each worker has a core, so threads within NumPy would only get in each other's way.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses=auto --dist=loadgroup

.PHONY: build native demo test quick lint clean

build: native .venv/developing  ## compile, and install the tools for development

native: .venv/installed  ## compile what changed in cext/
	@$(COMPILE)

demo: native  ## separate a simulated room; no sound card needed
	$(BIN)/streamsep demo $(FILES)

test: lint
	tools/system-packages test
	$(PYTEST) $(TESTS)

quick: lint  ## the tests that need no sound server and little time
	tools/system-packages test
	$(PYTEST) -m "not slow" $(TESTS)

lint: build
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint $$(find cext -name "*.pyx" -o -name "*.px[di]")
	$(BIN)/mypy

clean:
	rm -rf .venv build dist demo *.egg-info
	find streamsep/_native \( -name '*.so' -o -name '*.pxd' -o -name '*.h' \) -delete

.venv/installed: pyproject.toml
	@echo "Setting up .venv. The first time, compiling takes a minute or two."
	@PYTHON=$(PYTHON) tools/system-packages build
	@[ -x $(BIN)/pip ] || $(PYTHON) -m venv .venv
	@$(INSTALL) 'setuptools>=77.0.3' 'Cython>=3.1'
	@$(COMPILE)
	@echo "Installing the libraries."
	@$(INSTALL) --no-build-isolation --editable .
	@touch $@

.venv/developing: .venv/installed
	@echo "Installing the tools for development."
	@$(INSTALL) --no-build-isolation --editable '.[dev]'
	@touch $@

-include tools/*.mk
