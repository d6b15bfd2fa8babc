#!/usr/bin/python3
"""Times the reading of tables of up to 10 million rows; the cost of a row should stay level.

The last row repeats a time. That is the reader's final check, so the command stops with every cell
converted and nothing filtered. The cost of a launch on a tiny table is taken off.
"""
import argparse
import os
import random
import subprocess
import tempfile
from pathlib import Path


def write_table(path: Path, rows: int) -> None:
    generator = random.Random(1)
    with path.open("w") as file:
        file.write("time,y\n")
        file.writelines(f"{row},{generator.gauss(0, 1)!r}\n" for row in range(1, rows))
        file.write(f"{rows - 1},0\n")


def measure(shoal: str, path: Path, rows: int) -> tuple[float, int]:
    """The processor seconds and the peak bytes of one launch."""
    with subprocess.Popen([shoal, "filter", "--model", "linear-gaussian", "--particles", "1",
                           "--data", str(path)], stderr=subprocess.PIPE, text=True) as process:
        message = process.stderr.read() if process.stderr else ""
        usage = os.wait4(process.pid, 0)[2]
    if f"line {rows + 1}, column 1" not in message:
        raise SystemExit(f"shoal did not reach the last row: {message}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shoal", default="build/src/cli/shoal")
    parser.add_argument("--rows", type=int, nargs="+", default=[10**5, 10**6, 10**7])
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")

        def fastest(rows: int) -> tuple[float, int]:
            write_table(path, rows)
            return min(measure(options.shoal, path, rows) for _ in range(options.repeats))

        launch, _ = fastest(10)
        print(f"{'rows':>12}{'file, MB':>10}{'seconds':>10}{'ns a row':>10}{'peak, MB':>10}")
        for rows in options.rows:
            seconds, peak = fastest(rows)
            print(f"{rows:12,}{path.stat().st_size / 1e6:10.0f}{seconds - launch:10.2f}"
                  f"{1e9 * (seconds - launch) / rows:10.0f}{peak / 1e6:10.0f}")


if __name__ == "__main__":
    main()
