"""The guide that keeps the person at each close microphone."""
