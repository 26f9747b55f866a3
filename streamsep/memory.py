"""Refuses what would not fit in memory."""

from streamsep.errors import StreamsepError
from streamsep.system.resources import available_bytes


def check_room(size: float) -> None:
    if size > (available := available_bytes()):
        raise StreamsepError(
            f"out of memory, with {in_words(available)} left; use fewer nodes or lighter settings"
        )


def in_words(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"
