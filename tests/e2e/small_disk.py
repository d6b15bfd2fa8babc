"""A real file system of a chosen size, for tests of full disks."""
import contextlib
import os
import subprocess
from pathlib import Path

import pytest
from harness import SHOAL, Job, launcher


class SmallDisk:
    """A file system at ./disk, in a mount namespace that ends with its holder."""

    def __init__(self, holder, entry):
        self.entry = [*entry, "--target", holder.process.pid, "--wd"]
        self.path = Path(f"/proc/{holder.process.pid}/root{os.getcwd()}/disk")

    def fill(self, leaving=0):
        room = os.statvfs(self.path)
        (self.path / "filler").write_bytes(bytes(room.f_bavail * room.f_frsize - leaving))

    def launch(self, *arguments, ranks, status, env=None):
        with Job([*self.entry, *launcher(ranks), SHOAL, *arguments, "--quiet"], env) as job:
            done = job.finish(status)
        assert status not in (1, 2) or done.stderr.count("shoal: error: ") == 1, done.stderr
        return done

    def run(self, *arguments, ranks, status, env=None):
        errors = self.launch(*arguments, ranks=ranks, status=status, env=env).stderr
        assert status not in (1, 2) or errors.count("\n") == 1, errors
        return errors


@contextlib.contextmanager
def small_disk(size):
    """With a size of 0 it has no limit, and reports no size."""
    os.mkdir("disk")
    root = os.geteuid() == 0
    script = f"mount -t tmpfs -o size={size} tmpfs disk && echo ready && read line"
    with Job(["unshare", "--mount" if root else "-rm", "sh", "-c", script],
             stdin=subprocess.PIPE) as holder:
        if holder.process.stdout.readline() != "ready\n":
            pytest.skip("no right to mount a small file system")
        yield SmallDisk(holder, ["nsenter", "--mount",
                                 *([] if root else ["--user", "--preserve-credentials"])])
