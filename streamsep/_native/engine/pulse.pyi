from streamsep._native.engine.callback import Callback

class Pump:
    def __init__(
        self,
        callback: Callback,
        rate: float,
        playing: int,
        peek: int,
        drop: int,
        writable_size: int,
        write: int,
    ) -> None: ...
    @property
    def addresses(self) -> tuple[int, int, int, int]: ...
    def prime(self) -> None: ...
