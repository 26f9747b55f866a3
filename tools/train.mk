.PHONY: guide

guide: native  ## train a guide anew: make guide NAME=ears AUDIO=FOLDER
	$(INSTALL) --no-build-isolation --editable '.[train]'
	$(BIN)/python -m tools.train "$$NAME" "$$AUDIO"
