"""The guide that keeps the talkers in a beam, at both ears."""
