"""Weak scaling of the real engine on a cluster SIMULATED by SimGrid's SMPI.

Each rank has a node of its own, with a full-duplex link of 1 microsecond and 100 Gb/s to a switch
that never blocks. The ranks' computation is run and timed here, one rank at a time; only the
network is modelled. 1,024 ranks need 6 GB of memory.

"Efficiency" is pessimistic: the ranks share this machine's caches, and each collective waits for
whichever of them its noise slowed most. "Network only" is the efficiency if every rank computed as
fast as one alone, from a second simulation in which computing takes no time.
"""

import argparse
import json
import statistics
import subprocess
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
PARTICLES_PER_RANK = 2 ** 17
ENGINE = ("src/math/", "src/shard/", "src/resample/", "src/smc/", "src/mcmc/",
          "src/models/stochastic_volatility.c", "src/models/parameters.c", "src/models/text.c")

PLATFORM = """<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <cluster id="cluster" prefix="node" suffix="" radical="0-{last}" speed="1Gf"
           bw="100Gbps" lat="1us" sharing_policy="SPLITDUPLEX"/>
</platform>
"""

SETTINGS = [
    "smpi/host-speed:1Gf",  # a second here is a second there
    "smpi/privatization:no",  # the engine has no variables outside its handles
    "smpi/lat-factor:0:1", "smpi/bw-factor:0:1",  # the defaults are fitted to TCP on Ethernet
    "smpi/test:1e-7", "smpi/wtime:0",
    "smpi/coll-selector:mpich", "smpi/allreduce:rdb", "smpi/allgather:rdb",
    "smpi/bcast:binomial_tree",
]


def compile_engine(build: Path, folder: Path) -> Path:
    """Compiles the sources of the ordinary build again, with its flags, against SMPI."""
    objects: list[Path] = []
    for unit in json.loads((build / "compile_commands.json").read_text()):
        name = str((build / unit["file"]).resolve().relative_to(HERE.parents[1]))
        if name.startswith((*ENGINE, "tools/bench/cluster.c")):
            flags = [word for word in unit["command"].replace("'", "").split()
                     if word.startswith(("-D", "-f", "-m", "-O", "-std=", "-I.."))
                     and not word.startswith("-fvisibility")]
            objects.append(folder / f"{len(objects)}.o")
            subprocess.run(["smpicc", *flags, "-w", "-c", unit["file"], "-o", objects[-1]],
                           cwd=build, check=True)
    subprocess.run(["smpicc", *objects, "-o", folder / "cluster", "-lsleef", "-lm"], check=True)
    return folder / "cluster"


def simulate(program: Path, ranks: int, steps: int, weights: str,
             compute: bool) -> dict[str, float]:
    """The median over the steps of each figure."""
    platform = program.with_name("platform.xml")
    platform.write_text(PLATFORM.format(last=ranks - 1))
    settings = [*SETTINGS, f"smpi/simulate-computation:{'yes' if compute else 'no'}"]
    done = subprocess.run(
        ["smpirun", "-np", str(ranks), "-platform", platform, "--log=root.thres:error",
         *(f"--cfg={setting}" for setting in settings), program, str(PARTICLES_PER_RANK),
         str(steps), weights], cwd=program.parent, check=True, stdout=subprocess.PIPE, text=True)
    rows = [json.loads(line) for line in done.stdout.splitlines()]
    return {key: statistics.median(row[key] for row in rows) for key in rows[0]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--ranks", type=int, nargs="+", default=[16, 128, 1024])
    parser.add_argument("--steps", type=int, default=5)
    options = parser.parse_args()

    with tempfile.TemporaryDirectory(prefix="shoal-cluster-") as folder:
        program = compile_engine(options.build.resolve(), Path(folder))
        print("SIMULATED; figures are per step. One rank alone is timed before and after each row.")
        print("weights   ranks  alone ms  step ms  efficiency  network ms  network only"
              "  collectives  messages      bytes")
        for weights in "ordinary", "one-rank":
            for ranks in options.ranks:
                before = simulate(program, 1, 90, "ordinary", True)["seconds"]
                step = simulate(program, ranks, options.steps, weights, True)
                alone = (before + simulate(program, 1, 90, "ordinary", True)["seconds"]) / 2
                network = simulate(program, ranks, 1, weights, False)["seconds"]
                print(f"{weights:<9}{ranks:>6}{1e3 * alone:10.3f}{1e3 * step['seconds']:9.3f}"
                      f"{alone / step['seconds']:12.0%}{1e3 * network:12.3f}"
                      f"{alone / (alone + network):14.0%}"
                      f"{step['collectives']:13.0f}{step['messages']:10.0f}{step['bytes']:11,.0f}",
                      flush=True)


if __name__ == "__main__":
    main()
