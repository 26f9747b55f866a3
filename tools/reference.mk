.PHONY: reference

reference: build  ## write docs/nodes.md and the JSON Schema from the node tables
	$(BIN)/python tools/reference.py
