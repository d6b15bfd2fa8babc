"""Runs the shoal command as a user would, and compares its result files.

Meson sets SHOAL to the command under test. By hand: SHOAL=build/src/cli/shoal pytest tests/e2e
"""
import json
import os
import re
import shutil
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np

SOURCE = Path(__file__).resolve().parents[2]
SHOAL = os.path.abspath(os.environ.get("SHOAL") or shutil.which("shoal") or "shoal")
TIMEOUT = 120
BUILD = Path(os.environ.get("SHOAL_BUILD") or Path(SHOAL).parent.parent.parent).resolve()

LOCAL_MPI = dict(re.findall(r"^(\w+)=(.*)", (SOURCE / "tests/local_mpi.env").read_text(), re.M))
RANK_VARIABLE = re.compile(rb"(?:^|\0)(?:OMPI_COMM_WORLD_RANK|PMI_RANK)=(\d+)")
# Open MPI 5 cannot be kept from reporting a status other than 0.
LAUNCHERS_BANNER = re.compile(r"-{70,}\nprterun detected that .*?-{70,}\n", re.S)


def prefer_the_builds_mpi():
    """Its mpirun and mpicc must be the ones that tests, scripts and the manual's examples find."""
    record = BUILD / "tests/mpirun.txt"
    mpirun = record.read_text().strip() if record.exists() else None
    if mpirun and mpirun != shutil.which("mpirun"):
        os.environ["PATH"] = os.path.dirname(mpirun) + os.pathsep + os.environ["PATH"]


prefer_the_builds_mpi()


def environment(extra=None):
    return {**os.environ, **LOCAL_MPI, **(extra or {})}


def launcher(ranks):
    """One rank runs alone, with no mpirun."""
    return [] if ranks == 1 else ["mpirun", "-n", str(ranks)]


def ranks_under(parent):
    """Pairs of a rank and its process id. MPICH's ranks are the children of a proxy."""
    for task in Path(f"/proc/{parent}/task").iterdir():
        for child in (task / "children").read_text().split():
            with suppress(FileNotFoundError, ProcessLookupError):  # it has just ended
                if rank := RANK_VARIABLE.search(Path(f"/proc/{child}/environ").read_bytes()):
                    yield int(rank[1]), int(child)
                else:
                    yield from ranks_under(child)


class Job:
    """A command in the background. Leaving its `with` block stops it."""

    def __init__(self, command, env=None, **streams):
        self.command = [str(word) for word in command]
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE,
                   "stderr": subprocess.PIPE, **streams}
        self.process = subprocess.Popen(self.command, env=environment(env), encoding="utf-8",
                                        errors="surrogateescape", **streams)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.poll() is not None:
            return
        self.process.terminate()  # mpirun takes its ranks with it only if it is asked politely
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def rank_ids(self):
        """The process ids of the ranks that have started so far, by rank."""
        if self.command[0] != "mpirun":
            return {0: self.process.pid}
        return dict(ranks_under(self.process.pid))

    def finish(self, status=0, timeout=TIMEOUT, input=None):
        """Waits, and checks the exit status unless `status` is None."""
        out, errors = self.process.communicate(input, timeout=timeout)
        errors = errors and LAUNCHERS_BANNER.sub("", errors)
        done = subprocess.CompletedProcess(self.command, self.process.returncode, out, errors)
        assert status is None or done.returncode == status, (
            f"{self.command} exited with {done.returncode}, not {status}:\n{out}{errors}")
        return done


def start(*arguments, ranks=1, env=None, **streams):
    return Job([*launcher(ranks), SHOAL, *arguments], env, **streams)


def run(*arguments, ranks=1, status=0, env=None, timeout=TIMEOUT, input=None):
    """Runs shoal to its end, checks its exit status, and returns the CompletedProcess."""
    streams = {} if input is None else {"stdin": subprocess.PIPE}
    with start(*arguments, ranks=ranks, env=env, **streams) as job:
        return job.finish(status, timeout, input)


def run_json(*arguments, **settings):
    """The object that --json prints."""
    return json.loads(run(*arguments, "--json", **settings).stdout)


def run_each(*arguments, ranks, env=None, timeout=TIMEOUT):
    """Returns the exit status of every rank, of which mpirun shows only one, and the output."""
    with tempfile.TemporaryDirectory() as folder:
        record = '"$@"; echo $? >"$0/${OMPI_COMM_WORLD_RANK:-${PMI_RANK:-0}}"'
        with Job([*launcher(ranks), "sh", "-c", record, folder, SHOAL, *arguments], env) as job:
            done = job.finish(0, timeout)
        return [int(Path(folder, str(rank)).read_text()) for rank in range(ranks)], done


def refusal(*arguments, ranks=1, status=2, env=None):
    """Checks that every rank exits with `status` after one message, and returns the message."""
    statuses, done = run_each(*arguments, ranks=ranks, env=env)
    assert statuses == [status] * ranks, done.stderr
    assert done.stderr.count("shoal: error: ") == 1, done.stderr
    return done.stderr[done.stderr.index("shoal: error: "):]


def wait_until(condition, what, timeout=TIMEOUT, pause=0.01):
    """Returns the first true value of condition()."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
    return value


def signal_set(process, field):
    """The signals in a mask of /proc/PID/status, such as SigCgt (caught) or ShdPnd (pending)."""
    status = Path(f"/proc/{process}/status").read_text()
    mask = int(status.split(f"{field}:")[1].split()[0], 16)
    return {number for number in range(1, 65) if mask >> (number - 1) & 1}


def code_paths():
    """The values of SHOAL_ISA that this processor can run, and must agree on."""
    flags = set(Path("/proc/cpuinfo").read_text().split())
    needs = {"portable": set(), "avx2": {"avx2", "fma"},
             "avx512": {"avx512f", "avx512dq", "avx512bw", "avx512vl"}}
    return [name for name, wanted in needs.items() if wanted <= flags]


def write_csv(path, **columns):
    """Writes one named column per keyword. None is an empty cell. Returns the path."""
    rows = [columns.keys(), *zip(*columns.values())]
    lines = [",".join("" if cell is None else str(cell) for cell in row) for row in rows]
    Path(path).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def datasets(path):
    """Every dataset of an HDF5 file as an array, by its path without the leading slash."""
    found = {}

    def keep(name, node):
        if isinstance(node, h5py.Dataset):
            found[name] = np.asarray(node[()])

    with h5py.File(path, "r") as file:
        file.visititems(keep)
    return found


def fingerprint(array):
    return array.dtype, array.shape, array.tolist() if array.dtype.hasobject else array.tobytes()


def differences(first, second):
    """The names of the datasets that are not the same, byte for byte, in two files."""
    ours, theirs = ({name: fingerprint(array) for name, array in datasets(path).items()}
                    for path in (first, second))
    assert ours, f"{first} holds no dataset"
    return sorted(name for name in {*ours, *theirs} if ours.get(name) != theirs.get(name))


def assert_same_bytes(first, second):
    differing = differences(first, second)
    assert not differing, f"{first} and {second} differ in {differing}"
