"""Makes the guides that ship in the package. docs/methods/guides.md has the commands."""
