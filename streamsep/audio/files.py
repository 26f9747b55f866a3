from streamsep.files.reading import blocks_of, open_audio
from streamsep.files.writing import create_audio

__all__ = ["blocks_of", "create_audio", "open_audio"]
