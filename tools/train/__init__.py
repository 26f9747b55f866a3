"""Makes the guides that ship in the package. docs/methods/guides.md has the commands.

Each guide has a folder, with its scenes and its training: ears/, spill/ and voice/. The rest is
shared.
"""
