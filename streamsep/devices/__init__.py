"""Sound cards and sound servers: finding them, and opening streams on them."""
