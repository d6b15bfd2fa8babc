"""Built-in and C models and the times of their rows."""
import subprocess
from pathlib import Path

import pytest
from harness import SOURCE, run, run_json, write_csv

FAULTS = SOURCE / "tests/faults"
WALK = (FAULTS / "files/walk.c").read_text()
CASES = [3, 8, 28, 76, 222, 293, 257, 237, 192, 126, 70, 28, 12, 5]


def said_of_labels(model, *options, status=0):
    data = write_csv("y.csv", who=["ann", "bob"], y=[1, 2])
    return run("filter", "--model", model, "--data", data, "--particles", 100, "--seed", 1,
               "--quiet", *options, status=status).stderr


@pytest.mark.parametrize("gap, timed", [
    ("step->gap", True),
    ("(*step) . /* now */ time", True),
    ("step->JOIN(g, ap)", True),
    ("shoal_substeps(step, 0.5)", True),
    ('sizeof "step->gap" /* step->time */ + time', False),
])
def test_the_use_of_time_is_found_and_kept_in_the_object(gap, timed):
    Path("m.c").write_text("#define JOIN(a, b) a##b\nenum { time };\n"
                           + WALK.replace("step->gap", gap))
    run("build-model", "m.c")
    said = said_of_labels("m.so", status=2 if timed else 0)
    assert "uses the gaps" in said if timed else said == ""


def test_built_in_models_say_whether_they_use_time():
    for model in run_json("models")["models"]:
        if model["name"] != "binary":  # which takes other data
            timed = model["name"] in ("sir", "lorenz-96")
            said = said_of_labels(model["name"], status=2 if timed else 0)
            assert ("uses the gaps" in said) == timed


def test_an_object_that_cannot_say_is_warned_of_with_labels_alone():
    subprocess.run(["cc", "-fPIC", "-shared", "-I", SOURCE / "tests/fixtures/release-1.0/include",
                    FAULTS / "files/walk.c", "-o", "m.so"], check=True)
    assert "whether model walk uses time is not known" in said_of_labels("m.so")
    assert said_of_labels("m.so", "--time", "none") == ""
    dated = write_csv("d.csv", date=["2024-01-01", "2024-01-05"], y=[1, 2])
    assert run("filter", "--model", "m.so", "--data", dated, "--quiet").stderr == ""


def likelihood(model, data, assignments):
    return run_json("filter", "--model", model, "--data", data, "--set", assignments,
                    "--particles", 500, "--seed", 1)["log_likelihood"]


def sir(data, unit, dt=1):
    """The same epidemic, with `unit` for the length of a day."""
    return likelihood("sir", data,
                      f"beta={1.8 / unit},gamma={0.5 / unit},lead={unit},dt={dt * unit}")


def test_rounding_adds_no_step_to_sir():
    right = sir(FAULTS / "models/units.csv", 1)
    assert sir(FAULTS / "models/tenths.csv", 0.1) == right
    for start, unit, digits in (19723, 1 / 24, 17), (19723, 1 / 24, 15), (0, 1 / 24, 7):
        times = [f"{start + k * unit:.{digits}g}" for k in range(len(CASES))]
        assert sir(write_csv("y.csv", time=times, cases=CASES), unit) == pytest.approx(right)


def test_sub_steps_are_counted():
    Path("m.c").write_text(WALK.replace("previous[0] + sqrt(step->gap) * shoal_normal(random)",
                                        "shoal_substeps(step, 0.001)")
                           .replace("shoal_normal_logpdf(step->y[0], x[0], 1)",
                                    "step->index && x[0] != step->y[0] ? -INFINITY : 0"))
    counts = {"0": 0, "1e-9": 1, "0.001001": 2, "0.003001": 2, "100.003001": 100000}
    seconds = {f"1700000000.{k:03}": 1 for k in range(20)}
    for rows in counts, seconds:
        data = write_csv("y.csv", time=rows.keys(), y=rows.values())
        assert run_json("filter", "--model", "m.c", "--data", data)["log_likelihood"] == 0


def test_rounding_adds_no_step_to_lorenz():
    def from_time(start):
        times = [f"{start + k:.1f}" for k in range(12)]
        return likelihood("lorenz-96", write_csv("y.csv", time=times, y=[2] * 12), "d=4,dt=0.1")
    assert from_time(0.3) == pytest.approx(from_time(0), rel=1e-10)
