#!/usr/bin/python3
"""Times a checkpoint against `dd conv=fsync` of the same size, in the same folder, in turns.

The checkpoint's time is the I/O phase of `shoal --profile`: locking, laying out the file, the
checksum, writing, syncing and renaming. The target is a ratio of at most 1.5.
"""
import argparse
import json
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

BYTES_PER_PARTICLE = 16
STOPPED = 75
TARGET = 1.5


def time_checkpoint(shoal: list[str], folder: Path, size: float) -> tuple[float, int]:
    data, checkpoint = folder / "data.csv", folder / "run.h5"
    data.write_text("y\n0.5\n-0.5\n")
    done = subprocess.run(
        [*shoal, "filter", "--model", "stochastic-volatility", "--data", str(data), "--seed", "1",
         "--particles", str(int(size) // BYTES_PER_PARTICLE), "--checkpoint", str(checkpoint),
         "--stop-after", "1", "--profile", "--json"], capture_output=True, text=True)
    if done.returncode != STOPPED:
        raise SystemExit(f"shoal exited with {done.returncode}: {done.stderr}")
    written = checkpoint.stat().st_size
    checkpoint.unlink()
    return float(json.loads(done.stdout)["profile"]["seconds"]["io"]), written


def time_dd(folder: Path, size: int) -> float:
    target = folder / "zeros"
    started = time.perf_counter()
    subprocess.run(["dd", "if=/dev/zero", f"of={target}", "bs=1M", f"count={size}",
                    "iflag=count_bytes", "conv=fsync", "status=none"], check=True)
    seconds = time.perf_counter() - started
    target.unlink()
    return seconds


def describe(name: str, seconds: list[float]) -> str:
    return (f"{name:<14}{statistics.median(seconds):7.3f} s  "
            f"(from {min(seconds):.3f} to {max(seconds):.3f})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shoal", default="build/src/cli/shoal", help="the command to time")
    parser.add_argument("--folder", default=".", help="a folder on the disk to measure")
    parser.add_argument("--bytes", type=float, default=1e9, help="the checkpoint's size")
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    launcher = ["mpirun", "-n", str(options.ranks)] if options.ranks > 1 else []

    ours, theirs, size = [], [], 0
    with tempfile.TemporaryDirectory(prefix="shoal-bench-", dir=options.folder) as folder:
        for _ in range(options.repeats):
            os.sync()  # so that neither pays for the other's deleted file
            seconds, size = time_checkpoint([*launcher, options.shoal], Path(folder), options.bytes)
            ours.append(seconds)
            os.sync()
            theirs.append(time_dd(Path(folder), size))
    ratio = statistics.median(ours) / statistics.median(theirs)
    print(f"{size / 1e9:.3g} GB on {options.ranks} rank(s), median of {options.repeats}")
    print(describe("checkpoint", ours))
    print(describe("dd conv=fsync", theirs))
    print(f"ratio {ratio:.2f}; the target of {TARGET} is {'met' if ratio <= TARGET else 'missed'}")


if __name__ == "__main__":
    main()
