"""`streamsep run` in a terminal."""

import os
import pty
import re
import subprocess
import sys
import threading
from contextlib import suppress

from tests.live.servers import end, wait_for


class Terminal:
    def __init__(self, arguments, env, folder, size=(80, 24), program=("-m", "streamsep")):
        self.keyboard, far_end = pty.openpty()
        self.written = bytearray()
        screen = {"COLUMNS": str(size[0]), "LINES": str(size[1]), "TERM": "xterm"}
        self.process = subprocess.Popen(
            [sys.executable, *program, "run", *arguments],
            env=env | screen | {"PYTHONUTF8": "1"},
            cwd=folder,
            **dict.fromkeys(("stdin", "stdout", "stderr"), far_end),
        )
        os.close(far_end)
        self.reader = threading.Thread(target=self.read)
        self.reader.start()

    def read(self):
        with suppress(OSError):
            while chunk := os.read(self.keyboard, 65536):
                self.written += chunk

    @property
    def text(self):
        return re.sub(r"\x1b\[[\d;?<>=$]*[a-zA-Z]", "", self.written.decode(errors="replace"))

    def shows(self, text):
        wait_for(lambda: text in self.text, lambda: f"{text!r} in {self.text[-3000:]}")

    def press(self, keys, until):
        self.written.clear()
        os.write(self.keyboard, keys.encode())
        self.shows(until)

    def close(self):
        end(self.process)
        self.reader.join()
        os.close(self.keyboard)
