# Every target does its own set-up.

PYTHON ?= python3
BIN := .venv/bin

.PHONY: build demo test lint clean

build: .venv/installed  ## compile what changed in cext/
	@$(BIN)/python setup.py --quiet build_ext --inplace

demo: build  ## separate a simulated room; no sound card needed
	$(BIN)/streamsep demo $(FILES)

test: lint
	tools/system-packages test
	$(BIN)/pytest $(TESTS)

lint: build
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint $$(find cext -name "*.pyx" -o -name "*.px[di]")
	$(BIN)/mypy

clean:
	rm -rf .venv build dist demo *.egg-info
	find streamsep/_native \( -name '*.so' -o -name '*.pxd' -o -name '*.h' \) -delete

.venv/installed: pyproject.toml
	PYTHON=$(PYTHON) tools/system-packages build
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet 'setuptools>=77' 'Cython>=3.1'
	$(BIN)/pip install --quiet --no-build-isolation --editable '.[dev]'
	touch $@

-include tools/*.mk
