"""The address patterns of OSC 1.0. As regular expressions, a few stars could take for ever."""

import re

from streamsep.errors import StreamsepError

_TOKEN = re.compile(r"\[[^]/]*\]|\{[^}/]*\}|.", re.DOTALL)
_RANGE = re.compile(r"(.)(?:-(.))?", re.DOTALL)
_LONGEST = 1000


def is_pattern(path: str) -> bool:
    return any(sign in path for sign in "*?[{")


def matches(pattern: str, path: str) -> bool:
    if len(pattern) > _LONGEST:
        raise StreamsepError(f"an address pattern may have {_LONGEST} characters at most")
    reached = {0}
    for token in _TOKEN.finditer(pattern):
        reached = {end for start in reached for end in _ends(token[0], path, start)}
        if not reached:
            return False
    return len(path) in reached


def _ends(token: str, path: str, start: int) -> list[int]:
    """Where in the path the token may end, if it begins at `start`. No wildcard passes a slash."""
    rest = path[start:].partition("/")[0]
    if token == "*":
        return list(range(start, start + len(rest) + 1))
    if token == "?":
        return [start + 1] * bool(rest)
    if len(token) > 1 and token[0] == "[":
        ranges = _RANGE.findall(token[1:-1].removeprefix("!"))
        listed = any(low <= rest[:1] <= (high or low) for low, high in ranges)
        return [start + 1] * (bool(rest) and listed != (token[1] == "!"))
    words = token[1:-1].split(",") if len(token) > 1 else [token]
    return [start + len(word) for word in words if path.startswith(word, start)]
