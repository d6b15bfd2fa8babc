"""One seed gives one result, on any number of ranks and any code path."""
import itertools

import pytest

from harness import assert_same_bytes, code_paths, differences, run, run_json

CHAIN = ["--iterations", 4, "--burn-in", 2]
PRIORS = ["--prior", "q=log-normal(0,1)", "--prior", "r=uniform(0.1,4)"]
COMMANDS = {
    "filter": ["filter", "--replicates", 2, "--ess-threshold", 0.7],
    "trace": ["smooth", *CHAIN, "--path", "trace"],
    "backward": ["smooth", *CHAIN, "--path", "backward", "--resampling", "stratified"],
    "ancestor": ["smooth", *CHAIN, "--path", "ancestor"],
    "gibbs": ["fit", *CHAIN, *PRIORS, "--method", "gibbs", "--chains", 2],
    "pmmh": ["fit", *CHAIN, *PRIORS, "--method", "pmmh"],
}
# The first spans several blocks of particles, and no block or shard is full.
SHAPES = {"prime": (2503, 7), "fewer than ranks": (2, 7), "one step": (13, 1)}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("command", COMMANDS)
def test_ranks_and_code_paths(walk, command, shape):
    particles, steps = SHAPES[shape]
    words = [*COMMANDS[command], *walk(steps), "--particles", particles, "--seed", 7]
    run(*words, "--out", "alone.h5")
    for ranks, path in zip([2, 3, 5, 8], itertools.cycle(code_paths())):
        report = run_json(*words, "--out", "shared.h5", ranks=ranks, env={"SHOAL_ISA": path})
        assert (report["ranks"], report["code_path"]) == (ranks, path)
        assert_same_bytes("alone.h5", "shared.h5")


def test_every_scheme(walk):
    schemes = run_json("schemes")["schemes"]
    assert len(schemes) >= 17
    for scheme, rule in zip(schemes, itertools.cycle(["ancestor", "backward", "trace"])):
        # A smoother's first sweep is a filter, so this runs both versions of the scheme.
        words = ["smooth", *walk(), *CHAIN, "--path", rule, "--resampling", scheme["example"],
                 "--particles", "53" if scheme["fixed_count"] else "53,31@4,67@9", "--seed", 7]
        run(*words, "--out", "alone.h5")
        run(*words, "--out", "shared.h5", ranks=3, env={"SHOAL_ISA": "portable"})
        assert not differences("alone.h5", "shared.h5"), scheme["example"]


@pytest.mark.parametrize("particles", ["12", "15", "12,96@4,7@9"])
def test_tiny_islands_are_placed_like_any_other(walk, particles):
    """They have a quicker way, unless they are a rank's first or last, as here on 6 ranks."""
    words = ["smooth", *walk(), *CHAIN, "--resampling", "islands:6", "--particles", particles,
             "--seed", 7]
    run(*words, "--out", "alone.h5")
    run(*words, "--out", "shared.h5", ranks=6)
    assert_same_bytes("alone.h5", "shared.h5")


def test_history_budget_changes_nothing(walk):
    words = ["smooth", *walk(100), *CHAIN, "--path", "backward", "--particles", 2003, "--seed", 7]
    run(*words, "--out", "dense.h5")
    run(*words, "--out", "sparse.h5", "--history-budget", "800K", ranks=2)
    assert_same_bytes("dense.h5", "sparse.h5")


def test_another_seed_is_told_apart(walk):
    for seed in (7, 8):
        run("filter", *walk(), "--seed", seed, "--out", f"{seed}.h5")
    assert "filter/mean" in differences("7.h5", "8.h5")
