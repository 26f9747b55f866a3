"""The plan that runs between two others, while one fades into the other."""

import graphlib

from streamsep._native.engine.junctions import Crossfade
from streamsep._native.engine.slot import Bus, Slot
from streamsep.nodes.table import Setup
from streamsep.preset.plan import Channel, Wiring, channels_of

_ONSET_MS = 10
_FADE_MS = 40


class Transition(Wiring):
    """Both wirings at once. A slot that they share runs once, and its input is crossfaded wherever
    the wiring differs. That begins when sound has come through the new slots.

    Raises graphlib.CycleError if the two run shared slots in opposite orders.
    """

    def __init__(self, old: Wiring, new: Wiring) -> None:
        super().__init__(new.rate)
        self._fades: list[Crossfade] = []
        self._onset, self._length = (round(ms * new.rate / 1000) for ms in (_ONSET_MS, _FADE_MS))
        self._hold = self._onset + new.latency
        before, after = dict(old.steps), dict(new.steps)
        fresh = {slot.output for slot in after if slot not in before}
        for slot in _running_order(before, after):
            if slot not in after:
                sources = before[slot]
            elif slot in before:
                sources = self._faded(before[slot], after[slot])
            else:
                sources = [c if c.bus in fresh else self._from_silence(c) for c in after[slot]]
            self.steps.append((slot, sources))
        self.outputs = self._faded(old.outputs, new.outputs)

    @property
    def over(self) -> bool:
        return all(fade.over for fade in self._fades)

    def _faded(self, old: list[Channel], new: list[Channel]) -> list[Channel]:
        if [channel[:2] for channel in old] == [channel[:2] for channel in new]:
            return new
        return self._crossfade(old, new, self._hold, self._length)

    def _from_silence(self, channel: Channel) -> Channel:
        """A new filter or echo would ring with a sudden start, even after the fade."""
        return self._crossfade(channels_of(Bus(1)), [channel], 0, self._onset)[0]

    def _crossfade(
        self, old: list[Channel], new: list[Channel], hold: int, length: int
    ) -> list[Channel]:
        self._fades.append(Crossfade(Setup(self.rate, 2 * len(new)), hold, length))
        slot = Slot(self._fades[-1])
        self.steps.append((slot, old + new))
        return channels_of(slot.output, new[0].latency)


def _running_order(*wirings: dict[Slot, list[Channel]]) -> list[Slot]:
    makers = {slot.output: slot for steps in wirings for slot in steps}
    order: graphlib.TopologicalSorter[Slot] = graphlib.TopologicalSorter()
    for steps in wirings:
        for slot, sources in steps.items():
            order.add(slot, *(makers[source.bus] for source in sources if source.bus in makers))
    return list(order.static_order())
