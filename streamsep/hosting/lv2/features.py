"""What the host offers a plugin, in the form that LV2 hands over."""

import ctypes
from ctypes import c_char_p, c_float, c_int, c_int32, c_uint32, c_void_p

from streamsep._native.nodes.lv2 import URID_MAP, URID_UNMAP, Lv2Instance, urid
from streamsep.hosting.effects.plugin import Timing
from streamsep.hosting.lv2.lilv import CORE, EXT

ATOM_BYTES = 1 << 15  # of an atom port, unless it asks for more

_SIZE = f"{EXT}buf-size#"
_FIXED = {f"{_SIZE}fixedBlockLength", f"{_SIZE}coarseBlockLength"}
_POWER_OF_TWO = f"{_SIZE}powerOf2BlockLength"
_WITHOUT_DATA = {
    *(f"{CORE}{name}" for name in ("hardRTCapable", "inPlaceBroken", "isLive")),
    *(f"{EXT}state#{name}" for name in ("loadDefaultState", "threadSafeRestore")),
    f"{_SIZE}boundedBlockLength",
}
_WHILE_RESTORING = {f"{EXT}state#mapPath", f"{EXT}state#freePath"}  # lilv adds these


class _Feature(ctypes.Structure):
    _fields_ = (("uri", c_char_p), ("data", c_void_p))


class _Option(ctypes.Structure):
    _fields_ = (
        ("context", c_int),
        ("subject", c_uint32),
        ("key", c_uint32),
        ("size", c_uint32),
        ("type", c_uint32),
        ("value", c_void_p),
    )


class Features:
    """`array` is for the plugin, which may read it for as long as it lives."""

    def __init__(self, instance: Lv2Instance, timing: Timing) -> None:
        self._instance = instance
        self._values: dict[str, c_int32 | c_float] = {
            f"{_SIZE}minBlockLength": c_int32(timing.block or 1),
            f"{_SIZE}maxBlockLength": c_int32(timing.most),
            f"{_SIZE}nominalBlockLength": c_int32(timing.most),
            f"{_SIZE}sequenceSize": c_int32(ATOM_BYTES),
            f"{EXT}parameters#sampleRate": c_float(timing.rate),
        }
        options = [_option(key, value) for key, value in self._values.items()]
        self._options = (_Option * (len(options) + 1))(*options)
        self._data = {
            f"{EXT}urid#map": URID_MAP,
            f"{EXT}urid#unmap": URID_UNMAP,
            f"{EXT}options#options": ctypes.addressof(self._options),
            f"{EXT}worker#schedule": instance.schedule,
            f"{EXT}log#log": instance.log,
            **dict.fromkeys(sorted(_WITHOUT_DATA | _block_promises(timing.block))),
        }
        self._features = [_Feature(uri.encode(), data) for uri, data in self._data.items()]
        self.array = (c_void_p * (len(self._features) + 1))(*map(ctypes.addressof, self._features))

    def lacking(self, required: frozenset[str]) -> str:
        """Those of these features and options that are not on offer, in words; or nothing."""
        missing = required - {*self._data, *self._values, *_WHILE_RESTORING}
        words = ", ".join(sorted(missing))
        if missing - _FIXED - {_POWER_OF_TWO}:
            return f"{words}, which streamsep does not provide"
        return words and f"{words}; give it block_frames, such as 256"


def _option(key: str, value: c_int32 | c_float) -> _Option:
    kind = urid(f"{EXT}atom#{'Float' if isinstance(value, c_float) else 'Int'}")
    return _Option(0, 0, urid(key), ctypes.sizeof(value), kind, ctypes.addressof(value))


def _block_promises(block: int) -> set[str]:
    if not block:
        return set()
    return _FIXED | {_POWER_OF_TWO} if block.bit_count() == 1 else _FIXED
