"""Talks to the C driver; driver/driver.h describes the protocol.

Meson sets SHOAL_EXACT_DRIVER. By hand, the driver is looked for in build/.
"""
import os
import subprocess
import zlib

import numpy as np

from harness import SOURCE, environment

DRIVER = os.environ.get("SHOAL_EXACT_DRIVER", SOURCE / "build/tests/exact/exact_driver")
PATH_NUMBERS = {None: 0, "trace": 1, "backward": 2, "ancestor": 3}


class Refused(Exception):
    """The library's message."""


def spelt(value):
    if isinstance(value, str):
        return value
    return ",".join("nan" if number is None else repr(float(number)) for number in np.ravel(value))


class Library:
    def __enter__(self):
        self.process = subprocess.Popen([DRIVER], env=environment(), stdin=subprocess.PIPE,
                                        stdout=subprocess.PIPE)
        return self

    def __exit__(self, *_):
        try:
            self.process.communicate(timeout=60)
        finally:
            self.process.kill()
        assert self.process.returncode == 0

    def ask(self, verb, **words):
        """The seed is a hash of the request: nobody chooses it, and no two tests share it."""
        line = " ".join([verb, *(f"{name}={spelt(value)}" for name, value in words.items())])
        self.process.stdin.write(f"{line} seed={zlib.crc32(line.encode())}\n".encode())
        self.process.stdin.flush()
        reply = {"text": []}
        while True:
            kind, _, rest = self.process.stdout.readline().decode().rstrip("\n").partition(" ")
            if kind == "array":
                name, count = rest.split()
                reply[name] = np.frombuffer(self.process.stdout.read(8 * int(count)))
            elif kind == "text":
                reply["text"].append(rest)
            elif kind == "failed":
                raise Refused(rest)
            else:
                assert kind == "done", "the driver died"
                return reply

    def run(self, model, parameters, data, counts, path=None, **settings):
        """Filters or, given a path rule, smooths. `counts` has the particles of each step."""
        assignments = ",".join(f"{name}={float(value)!r}" for name, value in parameters.items())
        return self.ask("run", model=model, set=assignments, data=data, counts=counts,
                        path=PATH_NUMBERS[path], **settings)
