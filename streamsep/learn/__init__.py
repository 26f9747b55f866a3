"""Training on example sounds, and the files that keep the result."""
