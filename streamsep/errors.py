"""The errors that users see, and the wording that they share."""

import difflib
import reprlib
from collections.abc import Iterable
from typing import Any


class StreamsepError(Exception):
    """Bad input or usage. The message names the cause and, where there is one, the remedy."""

    exit_status = 2


class Failure(StreamsepError):
    """The request was sound, but the machine could not carry it out."""

    exit_status = 1


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about a word that is not among the known ones."""
    known = list(known)
    nearest = difflib.get_close_matches(word.lower()[:100], known, n=1)
    if nearest:
        return f"did you mean '{nearest[0]}'?"
    if not known:
        return "there are none"
    return f"choose from {', '.join(known[:16])}{', ...' if len(known) > 16 else ''}"


def quoted(given: Any) -> str:
    """A value for a message, cut short if it is long."""
    short = reprlib.Repr()
    short.maxstring, short.maxlevel = 70, 2
    return short.repr(given)


def counted(span: tuple[int, int], thing: str) -> str:
    """Such as `1 channel` or `2 to 8 channels`."""
    least, most = span
    return f"{least if least == most else f'{least} to {most}'} {thing}{'s' * (most > 1)}"


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that it cannot steer a terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
