from streamsep._native.arrays import Floats, Reals

class Timbre:
    def __init__(self, filters: Reals, cosines: Reals) -> None: ...
    def update_bases(
        self,
        bases: Floats,
        above: Floats,
        below: Floats,
        centroids: Floats,
        weight: float,
        anchors: Floats,
        hold: float,
    ) -> None: ...
