.PHONY: versions

PYTHONS ?= python3.10 python3.11 python3.12 python3.13

versions: build  ## test on each Python, and on the first also with the lowest declared libraries
	tools/system-packages test
	$(BIN)/python tools/versions.py --lowest $(firstword $(PYTHONS)) $(TESTS)
	for python in $(PYTHONS); do $(BIN)/python tools/versions.py $$python $(TESTS) || exit; done
