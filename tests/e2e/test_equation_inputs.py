"""How equations find their columns, their covariates and the elements of their arrays."""
import csv
import io
from pathlib import Path

import pytest

from harness import assert_same_bytes, datasets, refusal, run, write_csv

ARRAYS = """constant n = 2
parameter b[n] = 0
parameter m[2, 2] = 0
state x[n]
state corner
observed y
initial {
  x[i] = b[i]
  corner = m[1, 2]
}
step {
}
observe {
  y ~ normal(corner, 1)
}
"""
TANK = """covariate inflow
state level
accumulator added
observed depth, gain
initial {
  level ~ normal(0, 1)
}
step 0.5 {
  level' = level + inflow * dt
  added' = added + inflow * dt
}
observe {
  depth ~ normal(level, 1)
  gain ~ normal(added, 1)
}
"""
SMALL = ["--particles", 50, "--seed", 1]


def simulated(*arguments):
    header, *rows = csv.reader(io.StringIO(run("simulate", *arguments, "--out", "-").stdout))
    return {name: [float(cell) for cell in cells] for name, cells in zip(header, zip(*rows))}


def first_states(*arguments):
    Path("arrays.shoal").write_text(ARRAYS)
    drawn = simulated("--model", "arrays.shoal", "--steps", 1, *arguments)
    return [cells[0] for name, cells in drawn.items() if name.startswith("true_")]


@pytest.fixture
def tank():
    Path("tank.shoal").write_text(TANK)
    write_csv("tank.csv", time=[1, 2], gain=[0.5, 2.5], depth=[0.2, 3])
    write_csv("inflow.csv", time=[0, 1.5, 2], inflow=[0, 3, 4])
    return ["--model", "tank.shoal", "--data", "tank.csv", "--covariate-data", "inflow.csv",
            "--start", 0]


@pytest.mark.parametrize("header", [
    'b[1],b[3],"m[1,2]"', "b[1],b[3],m[1, 2]", "b1,b3,m12", "b_1,b_3,m_1_2", "b.1.,b.3.,m.1.2."])
def test_elements_of_an_array_that_the_table_resizes(header):
    Path("values.csv").write_text(f"{header},n\n4,5,6,3\n")
    assert first_states("--parameters", "values.csv") == [4, 0, 5, 6]


def test_set_overrides_a_constant():
    write_csv("values.csv", n=[3], b1=[4], b3=[5])
    assert first_states("--set", "n=1", "--parameters", "values.csv") == [4, 0]


def test_a_fit_gives_constants_and_means_of_elements():
    Path("arrays.shoal").write_text(ARRAYS)
    write_csv("y.csv", y=[1, 2, 3])
    run("fit", "--model", "arrays.shoal", "--data", "y.csv", *SMALL, "--method", "pmmh", "--set",
        "n=3,b[3]=5", "--prior", "m[1,2]=normal(0,2)", "--iterations", 20, "--burn-in", 5,
        "--out", "fit.h5")
    mean = datasets("fit.h5")["summary/mean"][0]
    assert first_states("--parameters", "fit.h5") == [0, 0, 5, mean]


@pytest.mark.parametrize("how, added", [("linear", [0.5, 2.5]), ("step", [0, 1.5])])
def test_sub_steps_read_the_table(tank, how, added):
    assert simulated(*tank, "--interpolation", how)["true_added"] == added


def test_only_the_times_that_are_read_must_be_covered(tank):
    run("filter", *tank, *SMALL, "--out", "long.h5")
    write_csv("inflow.csv", time=[0, 1.5], inflow=[0, 3])
    run("filter", *tank, *SMALL, "--out", "short.h5")
    assert (datasets("short.h5")["filter/mean"] == datasets("long.h5")["filter/mean"]).all()
    write_csv("inflow.csv", time=[0, 1.25], inflow=[0, 3])
    message = refusal("filter", *tank, ranks=2)
    assert "inflow" in message and "1.5" in message and "1.25" in message


def test_observations_go_by_name_or_by_columns(tank):
    run("filter", *tank, *SMALL, "--out", "named.h5")
    write_csv("tank.csv", time=[1, 2], depth=[0.2, 3], gain=[0.5, 2.5])
    run("filter", *tank, *SMALL, "--out", "ordered.h5")
    assert_same_bytes("named.h5", "ordered.h5")
    write_csv("tank.csv", time=[1, 2], b=[0.5, 2.5], a=[0.2, 3])
    assert "observes depth, gain, but the columns are time, b, a" in refusal("filter", *tank)
    run("filter", *tank, *SMALL, "--columns", "a,b", "--out", "mapped.h5")
    assert (datasets("mapped.h5")["filter/mean"] == datasets("named.h5")["filter/mean"]).all()


def test_a_lone_observation_takes_only_a_lone_column():
    Path("arrays.shoal").write_text(ARRAYS)
    arguments = ["filter", "--model", "arrays.shoal", "--data", "flow.csv", *SMALL]
    write_csv("flow.csv", time=[1, 2], flow=[3, 1])
    run(*arguments)
    write_csv("flow.csv", time=[1, 2], flow=[3, 1], rain=[2, 0])
    assert "give --columns" in refusal(*arguments)
    write_csv("flow.csv", site=["a", "a", "b", "b"], y=[3, 1, 2, 5])
    assert "--where site=a" in refusal(*arguments)


def test_a_simulation_names_a_bad_argument(tank):
    Path("tank.shoal").write_text(TANK.replace("normal(added, 1)", "normal(0, 1 - added)"))
    message = refusal("simulate", *tank, "--out", "-", status=1)
    assert "step 2 (time 2)" in message and "-1.5" in message


def test_derived_quantities_follow_the_states(tank):
    Path("tank.shoal").write_text(TANK + "report {\n  twice = 2 * added\n  rate = inflow\n}\n")
    drawn = simulated(*tank)
    assert list(drawn)[-4:] == ["true_level", "true_added", "true_twice", "true_rate"]
    assert (drawn["true_twice"], drawn["true_rate"]) == ([1, 5], [2, 4])


def test_a_resumed_run_reads_the_stored_table_between_rows(tank):
    arguments = ["filter", *tank, *SMALL, "--interpolation", "step"]
    run(*arguments, "--out", "whole.h5")
    run(*arguments, "--checkpoint", "saved.h5", "--stop-after", 1, status=75)
    Path("inflow.csv").unlink()
    run("resume", "saved.h5", "--out", "parts.h5", ranks=2)
    assert_same_bytes("whole.h5", "parts.h5")


@pytest.mark.parametrize("step, table, options, warns", [
    ("step 0.5 { x' ~ normal(x, 1) }", "week,y\nW01,3\nW03,5\n", [], False),
    ("step { x' ~ normal(x, sqrt(dt)) }", "y\n3\n5\n", [], True),
    ("step { x' ~ normal(x, sqrt(dt)) }", "y\n3\n5\n", ["--time", "none"], False),
    ("step { x' ~ normal(x + t, 1) }", "time,y\n1,3\n2,5\n", [], False),
    ("step { x' ~ normal(x, 1) }", "y\n3\n5\n", [], False),
])
def test_invented_times_draw_a_warning_if_the_model_uses_them(step, table, options, warns):
    Path("timed.shoal").write_text("state x\nobserved y\ninitial { x = 0 }\n"
                                   f"{step}\nobserve {{ y ~ normal(x, 9) }}\n")
    Path("timed.csv").write_text(table)
    done = run("filter", "--model", "timed.shoal", "--data", "timed.csv", "--quiet", *options)
    assert ("the rows are taken to be at 1, 2, 3" in done.stderr) == warns


def filter_with(step, table, *options, status=0):
    Path("slip.shoal").write_text("state x\naccumulator c\nobserved ozone\ninitial { x = 0 }\n"
                                  f"step {{\n{step}\n}}\nobserve {{ ozone ~ normal(x, 9) }}\n")
    Path("slip.csv").write_text(table)
    return run("filter", "--model", "slip.shoal", "--data", "slip.csv", "--start", 0, "--quiet",
               *options, status=status).stderr


@pytest.mark.parametrize("step, times, warning", [
    ("x' ~ normal(x, 1)\nc' = x", [1, 2, 3], ""),
    ("c' = x", [1, 2, 3], ""),
    ("xn ~ normal(x, 1)\nc' = x", [1, 2, 3], "never changes x, and never uses xn, from line 6"),
    ("x' ~ normal(x, 1)", [1, 2, 3], "never changes c, so an accumulator is always 0"),
    ("x' ~ normal(x, 1)\nc' = x", [1, 2, 4], "the gaps between times run from 1 to 2"),
    ("x' ~ normal(x, 1)\nc' = x", [7, 8, 9], "the gaps between times run from 1 to 7"),
    ("x' ~ normal(x, dt)\nc' = x", [1, 2, 4], ""),
])
def test_likely_slips_draw_a_warning(step, times, warning):
    errors = filter_with(step, "time,ozone\n" + "".join(f"{time},1\n" for time in times))
    assert warning in errors and ("warning" in errors) == bool(warning)


def test_parts_of_a_date_do_not_make_another_column_lone():
    step = "x' ~ normal(x, 1)\nc' = x"
    assert not filter_with(step, "time,solar\n1,5\n2,3\n")
    assert "the model observes ozone, but the columns are" in filter_with(
        step, "time,solar,month,day\n1,5,5,1\n2,3,5,2\n", status=2)
