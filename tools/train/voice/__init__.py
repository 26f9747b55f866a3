"""The guide that tells a voice from noise, at one microphone."""
