.PHONY: lv2-sweep

lv2-sweep: native  ## play every LV2 effect of five Debian packages, and any others installed
	tools/system-packages lv2-sweep
	OPENBLAS_NUM_THREADS=1 $(BIN)/python tools/lv2_sweep.py
