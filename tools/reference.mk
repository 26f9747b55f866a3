.PHONY: reference

reference: build  ## write docs/nodes.md, docs/midi-maps.md and the JSON Schema
	$(BIN)/python tools/reference.py
