"""Help, version and bad command lines."""
import re
from pathlib import Path

import pytest

from harness import SHOAL, SOURCE, Job, refusal, run, run_json, write_csv

# MPI cannot start with this in its environment.
NO_MPI = {"OMPI_MCA_pml": "absent"}


def command_names():
    listing = run("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    return re.findall(r"^  (\S+)", listing, re.MULTILINE)


@pytest.mark.parametrize("ranks", [1, 3])
def test_version_and_help_are_printed_once_without_mpi(ranks):
    version = run("--version", ranks=ranks, env=NO_MPI).stdout
    assert re.fullmatch(r"shoal \d+\.\d+\.\d+\s+", version)
    assert run("smooth", "--help", ranks=ranks, env=NO_MPI).stdout.count("Usage:") == 1


def test_every_command_has_help_and_every_option_is_in_the_manual():
    manual = (SOURCE / "docs" / "command.md").read_text()
    names = command_names()
    assert {"filter", "smooth", "fit", "pilot", "resume", "info"} <= set(names)
    for name in names:
        text = run(name, "--help").stdout
        assert text.startswith(f"Usage: shoal {name}")
        assert text == run("help", name).stdout
        assert f"shoal {name}" in manual
        if name in ("filter", "smooth", "fit", "pilot", "resume", "info"):
            assert max(map(len, text.splitlines())) <= 80
            for option in re.findall(r"^  (--[a-z-]+)", text, re.MULTILINE):
                assert f"`{option}" in manual


@pytest.mark.parametrize("words, expected", [
    ([], "no command"),
    (["fitler"], "did you mean filter"),
    (["filter", "--data", "x.csv"], "--model"),
    (["resume"], "CHECKPOINT"),
    (["info", "a.h5", "b.h5"], "'b.h5'"),
    (["smooth", "--model", "binary", "--data", "x.csv"], "--iterations"),
    (["filter", "--partcles", "5"], "did you mean --particles"),
    (["filter", "--iterations", "5"], "unknown option '--iterations'"),
    (["filter", "--output", "x.h5"], "did you mean --out?"),
    (["smooth", "--warmup=5"], "did you mean --burn-in?"),
    (["filter", "--warmup=5"], "unknown option '--warmup'\n"),
    (["filter", "-n", "4"], "mpirun -n"),
    (["filter", "--set", "q=1,", "r=2"], "'r=2'; each value follows its own option"),
    (["filter", "\u2013model", "binary"], "two hyphens"),
    (["plot", "x.h5"], "shoal-plot"),
    (["filter", "--out"], "--out needs a value"),
    (["filter", "--out", "--json"], "--out needs a value"),
    (["filter", "--out="], "--out needs a value"),
    (["filter", "--json=no"], "takes no value"),
])
def test_malformed_command_line(words, expected):
    assert expected in refusal(*words, env=NO_MPI)


@pytest.mark.parametrize("option, values, allowed", [
    ("--particles", ["0", "-5", "1.5", "ten", "1e30", "5,6", "5@2", "5,6@3,7@3"], "from 1 to"),
    ("--ess-threshold", ["1.5", "-0.1", "nan"], "from 0 to 1"),
    ("--seed", ["-1", "18446744073709551616"], "0 to 18446744073709551615"),
    ("--iterations", ["0", "1e-1"], "1 or more"),
    ("--burn-in", ["-1"], "0 or more"),
    ("--chains", ["0", "5000"], "1 to 4096"),
    ("--path", ["forward"], "trace|backward|ancestor"),
    ("--method", ["hmc"], "gibbs|pmmh"),
    ("--quantiles", ["5,95", "0.5,0.5"], "above 0 and below 1"),
    ("--history-budget", ["lots", "0"], "4G"),
    ("--wall-limit", ["0", "1:75", "soon"], "HH:MM:SS"),
    ("--stop-after", ["0"], "1 or more"),
])
def test_bad_value_is_named_with_what_is_allowed(option, values, allowed):
    for value in values:
        message = refusal("fit", option, value, env=NO_MPI)
        assert f"{option} cannot be '{value}'" in message and allowed in message


@pytest.mark.parametrize("words, expected", [
    (["--particles", "none"], ["'none'"]),
    (["--model", "linear"], ["linear", "stochastic-volatility"]),
    (["--set", "q=-1"], ["q", "-1", "0"]),
    (["--set", "sigma=1"], ["sigma", "p0"]),
    (["--resampling", "lottery"], ["lottery", "systematic"]),
    (["--resampling", "killing", "--particles", "9,5@3"], ["killing"]),
    (["--particles", "9,5@13"], ["13", "12"]),
    (["--data", "absent.csv"], ["absent.csv"]),
    (["--columns", "flow"], ["flow", "year"]),
    (["--wall-limit", "60"], ["--checkpoint"]),
    (["--out", "absent/out.h5"], ["absent"]),
    (["--out", "-"], ["'-'", "HDF5"]),
])
def test_bad_input_ends_every_rank_with_one_message(walk, words, expected):
    message = refusal("filter", *walk(), *words, ranks=3)
    assert all(word in message for word in expected), message


@pytest.mark.parametrize("words", [
    ["filter", "--resampling", "lottery"],
    ["filter", "--out", "absent/out.h5"],
    ["filter", "--out", "-"],
    ["smooth", "--iterations", 1, "--checkpoint", "absent/run.h5"],
    ["fit", "--iterations", 1],
    ["pilot", "--resampling", "lottery"],
    ["pilot", "--prior", "q=uniform(2,3)", "--set", "q=1"],
    ["simulate", "--steps", 13, "--out", "y.csv"],
    ["simulate", "--out", "absent/y.csv"],
], ids=str)
def test_bad_input_gets_its_error_and_no_seed(walk, words):
    errors = run(*words, *walk(), "--columns", "y", status=2).stderr
    assert errors.startswith("shoal: error: ") and errors.count("shoal: ") == 1, errors


@pytest.mark.parametrize("words", [["pilot", "--particles", 20], ["simulate", "--out", "-"]],
                         ids=lambda words: words[0])
def test_the_seed_that_is_shown_repeats_the_run(walk, words):
    first = run(*words, *walk())
    seed, = re.findall(r"drew a seed; --seed (\d+) ", first.stderr)
    again = run(*words, *walk(), "--seed", seed)
    assert again.stdout == first.stdout and "drew a seed" not in again.stderr


def test_priors_joined_like_settings(walk):
    assert "its own --prior" in refusal("fit", *walk(), "--iterations", 1,
                                        "--prior", "q=uniform(0,1),r=uniform(0,1)")


@pytest.mark.parametrize("model, values, expected", [
    ("linear-gaussian", ["NA"] * 30, ["column rate has no values"]),
    ("linear-gaussian", [0.6] * 30, []),
    ("stochastic-volatility", [0.6] * 30 + ["NA"], ["column rate is always positive"]),
    ("stochastic-volatility", [0.6] * 29, []),
    ("stochastic-volatility", [0.6] * 30 + [-0.6], []),
])
def test_data_that_cannot_be_meant_draws_a_warning(model, values, expected):
    data = write_csv("data.csv", t=range(len(values)), rate=values)
    errors = run("filter", "--model", model, "--data", data, "--seed", 1, "--quiet").stderr
    assert re.findall(r"warning: ([^,]*)", errors) == expected


def test_unknown_code_path(walk):
    assert "portable" in refusal("filter", *walk(), env={"SHOAL_ISA": "sse9"})


def test_later_options_override_earlier_ones(walk):
    report = run_json("filter", "--particles", 5, "--set", "q=2,r=3", "--seed", 1, *walk(),
                      "--particles=2e1", "--set", "q=4", "--seed=2")
    assert (report["particles"], report["seed"]) == (20, 2)
    assert report["parameters"] == {"a": 1, "q": 4, "r": 3, "m0": 0, "p0": 1}


def test_out_never_replaces_an_input(walk):
    problem = walk()
    Path("model.c").write_text((SOURCE / "jobs" / "models" / "starter.c").read_text())
    Path("link.csv").symlink_to("walk.csv")
    run("filter", *problem, "--checkpoint", "run.h5", "--stop-after", 1, status=75)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for words in [["--out", "./walk.csv"],
                  ["--data", "link.csv", "--out", "walk.csv"],
                  ["--checkpoint", "walk.csv", "--seed", 1],
                  ["--model", "model.c", "--out", "model.c"],
                  ["--checkpoint", "run.h5", "--out", "./run.h5"]]:
        assert Path(words[1]).name.replace("link", "walk") in refusal("filter", *problem, *words)
    for name in ["walk.csv", "run.h5"]:
        assert name in refusal("resume", "run.h5", "--out", name)
    with open("walk.csv") as data, Job([SHOAL, "filter", *problem, "--data", "-", "--out",
                                        "walk.csv"], stdin=data) as job:
        job.finish(2)
    assert {path: path.read_bytes() for path in before} == before


def test_a_simulation_never_replaces_its_inputs(walk):
    walk()
    Path("model.c").write_text((SOURCE / "jobs" / "models" / "starter.c").read_text())
    Path("link.csv").symlink_to("walk.csv")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for words in [["--model", "linear-gaussian", "--data", "link.csv", "--out", "walk.csv"],
                  ["--model", "model.c", "--steps", 3, "--out", "./model.c"]]:
        assert "would overwrite" in refusal("simulate", "--seed", 1, *words, ranks=2)
    assert {path: path.read_bytes() for path in before} == before


def test_columns_named_by_the_model_are_preferred(walk):
    words = ["filter", "--model", SOURCE / "jobs" / "models" / "starter.c", "--seed", 1]
    write_csv("one.csv", day=[1, 2, 4], flow=[0.5, -1, 2])
    write_csv("two.csv", day=[1, 2, 4], other=[7, 3, 9], Y=[0.5, -1, 2])
    assert (run_json(*words, "--data", "one.csv")["log_likelihood"]
            == run_json(*words, "--data", "two.csv")["log_likelihood"])
