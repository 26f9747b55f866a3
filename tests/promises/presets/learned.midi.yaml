# Moves the two controls that record.py has MIDI learn map.
- B2 4A 50
- 91 3C 64
