"""What ALSA has: which card has which number, and whether there is a sequencer."""

import os
import re
from pathlib import Path

_CARDS = Path("/proc/asound/cards")


def has_sequencer() -> bool:
    return os.access("/dev/snd/seq", os.R_OK | os.W_OK)


def card_has_changed(device: str, cards: Path = _CARDS) -> bool:
    """Whether a device that PortAudio called `CARD: PART (hw:N,M)` is no longer card N."""
    if not (named := re.fullmatch(r"(.*?): .* \(hw:(\d+),\d+\)", device)):
        return False
    try:
        listed = cards.read_text(errors="replace")
    except OSError:
        return True
    return not re.search(rf"^ *{named[2]} \[.* - {re.escape(named[1])}", listed, re.MULTILINE)
