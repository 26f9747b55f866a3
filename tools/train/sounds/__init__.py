"""Voices and noises for any guide's scenes, made out of the training audio or of nothing."""
