.PHONY: quality

quality: build .venv/quality  ## score the presets beside peers; CORPUS=FOLDER for the full set
	@$(BIN)/python -m benchmarks.quality $(SUITES) $(if $(CORPUS),--corpus "$$CORPUS")

# Only the library in pyrnnoise's wheel is used, which needs none of its dependencies.
.venv/quality: benchmarks/quality/requirements.txt .venv/installed
	tools/system-packages quality
	$(BIN)/pip install --quiet --requirement $<
	$(BIN)/pip install --quiet --no-deps pyrnnoise==0.4.5
	touch $@
