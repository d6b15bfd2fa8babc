"""What every method gets by being in the registry. The toy of tests/methods/toy.c is in a build of
its own, which differs from the command by that file and its registration alone."""
import itertools
import json
import os
import re
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
import pytest

import harness
from harness import assert_same_bytes, code_paths, datasets, launcher, refusal, run, run_json
from outside import BUILD, call

PROGRAMS = BUILD / "tests/methods"

# Short runs with several units. Any other setting that a method requires is given 4.
VALUES = {"particles": 23, "seed": 7, "burn_in": 2, "chains": 2, "replicates": 3,
          "prior": "q=log-normal(0,1)", "estimate": "q", "starts": 4}


@dataclass
class Method:
    name: str
    command: str
    brief: bool
    shoal: str
    by_name: Path
    options: dict
    values: dict
    shares_command: bool = False

    def words(self):
        choice = ["--method", self.name] if self.shares_command else []
        pairs = ([self.options[name], value] for name, value in self.values.items())
        return [self.command, *choice, *itertools.chain(*pairs)]


def listed(shoal, by_name):
    methods = []
    for line in call(by_name).stdout.splitlines():
        name, second, third = line.split()
        if not line.startswith(" "):
            methods.append(Method(name, second, third == "brief", str(shoal), by_name, {}, {}))
            continue
        methods[-1].options[name] = second
        if name in VALUES or third == "required":
            methods[-1].values[name] = VALUES.get(name, 4)
    for each in methods:
        each.shares_command = sum(other.command == each.command for other in methods) > 1
    return {each.name: each for each in methods}


RELEASED = listed(harness.SHOAL, PROGRAMS / "by_name")
WITH_TOY = listed(PROGRAMS / "toy_shoal", PROGRAMS / "toy_by_name")
METHODS = {**RELEASED, "toy": WITH_TOY["toy"]}
RESUMABLE = [name for name in METHODS if not METHODS[name].brief]
ONLY_TOY = pytest.mark.parametrize("method", ["toy"], indirect=True)

LAUNCH = {"ranks", "code_path", "run_seconds", "total_seconds", "peak_memory_bytes", "steps_run",
          "out", "checkpoint"}


@pytest.fixture
def method(request, monkeypatch):
    monkeypatch.setattr(harness, "SHOAL", METHODS[request.param].shoal)
    return METHODS[request.param]


def findings(report):
    return {name: value for name, value in report.items() if name not in LAUNCH}


def test_the_registry_has_the_methods_and_only_the_toy_build_has_the_toy():
    assert set(RELEASED) >= {"filter", "smooth", "gibbs", "pmmh", "tempering", "pilot"}
    assert set(WITH_TOY) - set(RELEASED) == {"toy"}
    assert "unknown command" in refusal("play")


@pytest.mark.parametrize("method", METHODS, indirect=True)
def test_the_same_bits_on_any_ranks_and_code_path(method, walk):
    words = [*method.words(), *walk(3 if method.brief else 7)]
    files = [] if method.brief else ["--out", "out.h5"]
    alone = findings(run_json(*words, *files))
    if files:
        os.rename("out.h5", "alone.h5")
    for ranks, path in zip([2, 3] if method.brief else [2, 3, 5], itertools.cycle(code_paths())):
        assert findings(run_json(*words, *files, ranks=ranks, env={"SHOAL_ISA": path})) == alone
        if files:
            assert_same_bytes("alone.h5", "out.h5")
    assert findings(run_json(*words, "--seed", 8)) != {**alone, "seed": 8}


@pytest.mark.parametrize("method", RESUMABLE, indirect=True)
def test_a_run_resumes_on_other_ranks_without_its_data_file(method, walk):
    words = [*method.words(), *walk()]
    whole = findings(run_json(*words, "--out", "whole.h5"))
    run(*words, "--checkpoint", "run.h5", "--out", "out.h5", "--stop-after", 1, ranks=3, status=75)
    os.remove("walk.csv")
    run("resume", "run.h5", "--stop-after", whole["steps_total"] * 3 // 4 + 1, status=75,
        env={"SHOAL_TRANSFER_CAP": "24"})
    assert findings(run_json("resume", "run.h5", ranks=2)) == whole
    assert_same_bytes("whole.h5", "out.h5")
    with h5py.File("out.h5") as file:
        assert (file.attrs["launches"], file.attrs["ranks"]) == (3, 2)


@pytest.mark.parametrize("method", METHODS, indirect=True)
def test_the_help_has_every_setting(method):
    assert re.search(f"^  {method.command}  ", run("--help").stdout, re.MULTILINE)
    shown = re.findall(r"^  (--[a-z-]+)", run(method.command, "--help").stdout, re.MULTILINE)
    assert set(method.options.values()) <= set(shown)
    assert len(shown) == len(set(shown)), "a setting has the option of another"
    assert ("--checkpoint" in shown) != method.brief


@pytest.mark.parametrize("method", METHODS, indirect=True)
def test_a_program_that_knows_no_names_gets_the_numbers_of_the_command(method, walk):
    words = [*method.words(), *walk(5), "--set", "r=2"]
    report = run_json(*words, *([] if method.brief else ["--out", "out.h5"]))
    printed = call(*launcher(2), method.by_name, method.name, "linear-gaussian", "walk.csv", "r=2",
                   *(f"{name}={value}" for name, value in method.values.items())).stdout
    arrays = {path: np.array(values, dtype=float)
              for path, *values in map(str.split, printed.splitlines())}
    stored = {} if method.brief else datasets("out.h5")
    shared = [path for path in arrays if path in stored]
    for path in shared:
        np.testing.assert_array_equal(arrays[path], stored[path].ravel(), path)
    coordinates = {"time", "state", "probability", "replicate", "chain", "draw", "parameter",
                   "search", "iteration"}
    rest = set(stored) - set(shared) - {"observed_data/y"}
    assert {path.split("/")[1] for path in rest} <= coordinates
    scalars = [name for name in report if isinstance(report[name], (int, float))
               and f"/{name}" in arrays]
    assert scalars
    assert [arrays[f"/{name}"][0] for name in scalars] == [report[name] for name in scalars]


@pytest.mark.parametrize("words, message", [
    (["guess"], "there is no method 'guess'; there are filter, smooth"),
    (["filter", "replicates=0"], "--replicates cannot be '0'"),
    (["smooth"], "--iterations K is required"),
    (["smooth", "iterations=2", "keep_paths=no"], "it must be true or false"),
    (["filter", "q=-1"], "q=-1 is out of range"),
])
def test_a_program_is_told_what_is_wrong_once(walk, words, message):
    walk()
    done = call(*launcher(2), PROGRAMS / "by_name", words[0], "linear-gaussian", "walk.csv",
                *words[1:], status=1)
    assert done.stderr.count(message) == 1


@ONLY_TOY
def test_the_toys_settings_are_checked_described_and_stored(method, walk):
    words = ["play", *walk(), "--seed", 1]
    text = " ".join(run("play", "--help").stdout.split())
    assert "Usage: shoal play --model NAME|FILE --data FILE --rounds R" in text
    assert "Toy: --rounds R filters that each copy runs --copies C independent" in text
    assert "multiplied by (default: 0.5)" in text
    assert "--rounds R is required" in refusal(*words)
    words += ["--rounds", 2]
    assert "a whole number from 1 to 16" in refusal(*words, "--copies", 17, ranks=2)
    assert "a number from 0 to 10" in refusal(*words, "--scale", "big")
    assert "did you mean --copies?" in refusal(*words, "--copys", 2)
    assert "--tag is given twice for 'a'" in refusal(*words, "--tag", "a=1", "--tag", "a=2")
    tags = ["--tag", "a=1"], ["--tag", "ab=2"]
    run(*words, *tags[0], *tags[1], "--checkpoint", "tags.h5", "--stop-after", 1, status=75)
    assert "tag_a comes there where tag_ab does here" in refusal(*words, *tags[1], *tags[0],
                                                                 "--checkpoint", "tags.h5")
    assert run_json("resume", "tags.h5")["tag"] == ["a=1", "ab=2"]
    run(*words, "--scale", "1e-1", "--checkpoint", "run.h5")
    settings = run_json("info", "run.h5")["settings"]
    assert [settings[name] for name in ("task", "rounds", "copies", "scale")] == [
        "toy", "2", "3", "0.1"]
    assert "scale is 0.1 there and 0.5 here" in refusal(*words, "--checkpoint", "run.h5")


@ONLY_TOY
def test_the_toys_results_are_in_its_file_json_summary_and_csv(method, walk):
    words = [*walk(), "--seed", 1, "--particles", 50]
    replicates = run_json("filter", *words, "--replicates", 4)["replicate_log_likelihood"]
    words = ["play", *words, "--rounds", 4, "--out", "out.h5"]
    report = run_json(*words)
    stored = datasets("out.h5")
    draws = stored["sample_stats/scaled"]
    assert draws.shape == (3, 4)
    assert draws[0].tolist() == [value / 2 for value in replicates]
    totals = [sum(row) for row in draws.tolist()]
    assert stored["copies_run/total"].tolist() == totals
    assert report["copies_run"] == [{"total": total} for total in totals]
    assert [report[name] for name in ("command", "rounds", "copies", "scale", "best_total")] == [
        "play", 4, 3, 0.5, max(totals)]
    with h5py.File("out.h5") as file:
        assert file.attrs["best_total"] == max(totals)
    assert re.search(rf"^Toy for the tests\n.*best total +{max(totals):.6g}\n", run(*words).stdout,
                     re.DOTALL)
    rows = run("export", "out.h5", "--table", "draws").stdout.splitlines()
    assert rows[0] == "chain,draw,scaled"
    assert [float(row.split(",")[2]) for row in rows[1:]] == draws.ravel().tolist()
    done = run(*words, "--copies", 1, "--json")
    assert json.loads(done.stdout)["warnings"] == ["one copy is lonely"]
    assert "warning: one copy is lonely" in done.stderr


@ONLY_TOY
def test_the_toy_is_extended_by_its_own_setting(method, walk):
    words = ["play", *walk(), "--seed", 1]
    run(*words, "--rounds", 5, "--out", "whole.h5")
    run(*words, "--rounds", 2, "--checkpoint", "run.h5")
    assert "go on to R rounds in all" in run("resume", "--help").stdout
    assert "can only grow" in refusal("resume", "run.h5", "--rounds", 1)
    assert "extends a chain, but run.h5 holds a toy" in refusal("resume", "run.h5",
                                                                "--iterations", 9)
    run("resume", "run.h5", "--rounds", 5, "--out", "out.h5", ranks=2)
    assert_same_bytes("whole.h5", "out.h5")
    done = call(RELEASED["filter"].shoal, "resume", "run.h5", status=2)
    assert "task=toy is not one that this model and this release of Shoal know" in done.stderr
