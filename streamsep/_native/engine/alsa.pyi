from streamsep._native.engine.callback import Callback

class Loop:
    def __init__(
        self,
        callback: Callback,
        period: int,
        pcm: int,
        start: int,
        wait: int,
        transfer: int,
        recover: int,
    ) -> None: ...
    def run(self) -> None: ...
    def stop(self) -> None: ...
