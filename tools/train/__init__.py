"""Makes the guides that ship in the package. docs/guides.md has the commands."""
