from streamsep._native.arrays import Floats

def nmf_pass(
    spectra: Floats,
    bases: Floats,
    activations: Floats,
    cost: Floats,
    tail: float,
    floor: float,
    fixed: int,
) -> Floats: ...
