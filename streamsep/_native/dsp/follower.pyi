from collections.abc import Mapping, Sequence

from streamsep._native.arrays import Floats, Reals

class PitchFollower:
    @property
    def count(self) -> int: ...
    def __init__(
        self,
        rules: Mapping[str, float],
        templates: Reals,
        lowest: int,
        first: Sequence[int],
        prior: Reals,
        toll: Reals,
        pliancy: Reals,
        cells: Sequence[int],
    ) -> None: ...
    def supports(self, magnitudes: Reals, rate: float) -> Floats: ...
