"""What runs make of all that equations can have: a start, derived quantities, faults, arrays of
parameters, and densities that are lacking."""
import csv
import itertools
import os
import re
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray

from harness import assert_same_bytes, code_paths, datasets, refusal, run, run_json, write_csv
from test_registry import METHODS, findings, method  # noqa: F401

# With `step { }` alone its draws are its states, as particle Gibbs needs.
EPIDEMIC = """
parameter q = 0.4 in (0, inf)
parameter season[40] = 1 in (0, inf)
parameter contact[2, 2] = [[1, 0.5], [0.25, 1]] in (0, inf)
covariate rain
state I[2], pressure
observed cases[2]
initial {
  I[i] ~ poisson(20)
  pressure ~ gamma(8, 8)
}
step STEP_LENGTH {
  pressure' ~ gamma(8, 8 / periodic_spline(season, t / 5))
  I'[i] ~ binomial(60, 1 - exp(-q * pressure * rain / 30
                               * (3 + sum(j in 1:2, contact[i, j] * I[j]))))
}
observe {
  cases[i] ~ negative_binomial(0.5 * I[i] + 1, 10)
}
report {
  total = q * (I[1] + I[2]) * rain
  wild = log(I[1] - I[2])
}
"""

WALK = """
constant n = 2
parameter s = 1
parameter first = 1
parameter drift = 0
parameter b[3] = [0, 0, 0]
parameter m[2, n] = 0
state x
observed y
initial {
  x ~ normal(0, first)
}
step {
  x' ~ normal(x + drift, s)
}
observe {
  y ~ normal(x + b[1] + b[3] + m[1, 2] + m[2, 1], 1)
}
report {
  scaled = s * x + t
}
"""

VALUES = [0.3, -0.4, None, 1.2, 0.8, 1.9]
SHORT = ["--particles", 20, "--seed", 1]
CHAINS = [*SHORT, "--iterations", 12, "--burn-in", 3, "--chains", 2]
COMMANDS = {"filter": ["filter", *SHORT, "--quantiles", "0.1,0.5", "--replicates", 2],
            **{rule: ["smooth", *CHAINS, "--path", rule]
               for rule in ("trace", "backward", "ancestor")},
            **{name: ["fit", *CHAINS, "--method", name, "--prior", "s=log-normal(0,1)"]
               for name in ("gibbs", "pmmh")}}


def inputs(text=WALK):
    Path("model.shoal").write_text(text)
    write_csv("data.csv", year=range(2001, 2007), y=VALUES)
    return ["--model", "model.shoal", "--data", "data.csv", "--time", "year"]


def epidemic(chosen):
    length = "" if chosen.name == "gibbs" else "0.4"
    Path("model.shoal").write_text(EPIDEMIC.replace("STEP_LENGTH", length))
    rows = 2 if chosen.brief else 5
    write_csv("data.csv", time=[1, 2, 3.5, 4, 5][:rows], cases1=[9, 12, None, 7, 10][:rows],
              cases2=[8, 6, 11, None, 5][:rows])
    write_csv("rain.csv", time=[0, 1.7, 6], rain=[0.8, 1.3, 0.9])
    words = [*chosen.words(), "--model", "model.shoal", "--data", "data.csv", "--time", "time",
             "--covariate-data", "rain.csv", "--start", 0.25, "--set", "season[7]=1.5"]
    if "quantiles" in chosen.options:
        words += ["--quantiles", "0.1,0.5,0.9"]
    if chosen.name == "tempering":  # which needs draws in proportion to its parameters
        words += ["--prior", "season[3]=log-normal(0,0.1)", "--iterations", 8]
    elif "estimate" in chosen.options:
        words += ["--estimate", "season", "--estimate", "contact[1,2]", "--iterations", 4]
    elif "prior" in chosen.options:
        words += ["--prior", "season=log-normal(0,0.1)", "--prior", "contact[1,2]=gamma(5,10)"]
    return words


@pytest.mark.parametrize("method", METHODS, indirect=True)
def test_the_same_bytes_on_any_ranks_code_path_and_restart(method):  # noqa: F811
    words = [*epidemic(method), *([] if method.brief else ["--out", "out.h5"])]
    alone = findings(run_json(*words))
    if not method.brief:
        os.rename("out.h5", "alone.h5")
    for ranks, path in zip([2, 3, 5], itertools.cycle(code_paths())):
        assert findings(run_json(*words, ranks=ranks, env={"SHOAL_ISA": path})) == alone
        if not method.brief:
            assert_same_bytes("alone.h5", "out.h5")
    if method.brief:
        return
    run(*words, "--checkpoint", "run.h5", "--stop-after", 1, ranks=3, status=75)
    for name in ("model.shoal", "data.csv", "rain.csv", "out.h5"):
        os.remove(name)
    run("resume", "run.h5", "--stop-after", alone["steps_total"] * 3 // 4 + 1, status=75,
        env={"SHOAL_ISA": "portable"})
    assert findings(run_json("resume", "run.h5", ranks=2)) == alone
    assert_same_bytes("alone.h5", "out.h5")


@pytest.mark.parametrize("name", COMMANDS)
@pytest.mark.parametrize("model", ["model.shoal", "linear-gaussian"])
def test_a_start_is_a_dummy_row_that_no_result_shows(name, model):
    words = [*inputs(), "--model", model]
    words = [word.replace("s=", "q=") if model != "model.shoal" else word
             for word in map(str, COMMANDS[name])] + words
    report = run_json(*words, "--start", 1999.5, "--particles", "20,9@3", "--out", "start.h5")
    write_csv("data.csv", year=[1999.5, *range(2001, 2007)], y=[None, *VALUES])
    other = run_json(*words, "--particles", "20,9@4", "--out", "dummy.h5")
    assert (report["start"], report["steps"], report["stages"][0]["step"]) == (1999.5, 6, 3)
    assert report["steps_total"] * 7 == other["steps_total"] * 6 and "start" not in other
    ours, theirs = datasets("start.h5"), datasets("dummy.h5")
    assert ours.keys() == theirs.keys()
    if "smoother/update_rate" in ours:  # which is a share of the rows
        del theirs["sample_stats/update_rate"]
        assert ours["sample_stats/update_rate"].mean() == pytest.approx(
            ours["smoother/update_rate"].mean())
    for path, values in theirs.items():
        rows = tuple(slice(1 if length == 7 else 0, None) for length in values.shape)
        np.testing.assert_array_equal(ours[path], values[rows], path)
    with h5py.File("start.h5") as file:
        assert file.attrs["start"] == 1999.5


def test_messages_count_the_rows_of_the_data():
    words = ["filter", *inputs(), *SHORT, "--start", 2000]
    assert "year 2001 to 2006, from a start at 2000" in run(*words).stdout
    assert "at step 7; changes must come in order, at steps from 2 to 6" in refusal(
        *words, "--particles", "9,8@7")
    assert "at the start (year 2000): " in refusal(*words, "--set", "first=-1", status=1)
    assert "at step 1 (year 2001): " in refusal(*words, "--set", "s=-1", status=1)
    write_csv("data.csv", year=[2001, 2002, 2003], y=[0, 0, 90])
    assert "at 1 of 3 times (2003)" in run(*words, "--particles", 500).stderr


@pytest.mark.parametrize("name", COMMANDS)
def test_derived_quantities_follow_the_states_and_change_nothing_else(name):
    run(*COMMANDS[name], *inputs(), "--set", "s=2", "--out", "with.h5")
    run(*COMMANDS[name], *inputs(WALK[:WALK.index("report")]), "--set", "s=2", "--out", "none.h5")
    stored, plain = datasets("with.h5"), datasets("none.h5")
    for path, values in plain.items():
        np.testing.assert_array_equal(stored[path][..., :values.shape[-1]], values, path)
    times = np.arange(2001, 2007)
    if "filter/mean" in stored:
        assert stored["filter/state"].tolist() == [b"x", b"scaled"]
        mean, variance, quantile = (stored[f"filter/{what}"].T
                                    for what in ("mean", "variance", "quantile"))
        np.testing.assert_allclose(mean[1], 2 * mean[0] + times, rtol=1e-13)
        np.testing.assert_allclose(variance[1], 4 * variance[0], rtol=1e-9)
        np.testing.assert_array_equal(quantile[1], 2 * quantile[0] + times)
    if "posterior/x" in stored:
        x, scaled = np.moveaxis(stored["posterior/x"], -1, 0)
        s = stored["posterior/s"][..., None] if "posterior/s" in stored else 2
        np.testing.assert_array_equal(scaled, s * x + times)
        np.testing.assert_allclose(stored["smoother/mean"][:, 1], scaled.mean(axis=(0, 1)))
        np.testing.assert_allclose(stored["smoother/quantile"][:, 2, 1],
                                   np.median(scaled, axis=(0, 1)))


def test_a_derived_quantity_that_is_not_finite_sorts_last_and_is_shown(plot):
    text = WALK.replace("s * x + t", "if(x > 2, 1 / 0, sqrt(x + 0.5))")
    done = run(*COMMANDS["ancestor"], *inputs(text), "--iterations", 100, "--out", "run.h5")
    assert re.search(r"2006 +scaled +- ", done.stdout)
    stored = datasets("run.h5")
    draws = np.sort(stored["posterior/x"][..., 1].reshape(-1, 6), axis=0)
    assert np.isnan(draws).any() and np.isinf(draws).any()
    below, above = draws[[9, 49, 99, 149, 189]].T, draws[[10, 50, 100, 150, 190]].T
    quantile = stored["smoother/quantile"][..., 1]
    np.testing.assert_array_equal(np.isnan(quantile), np.isnan(above))
    assert np.all(np.isnan(above) | (quantile >= below) & (quantile <= above))
    assert "smoother_q0.5_scaled" in run("export", "run.h5").stdout
    assert "scaled" in plot("run.h5")


def test_a_fault_is_told_alike_on_any_ranks():
    words = ["filter", *inputs(WALK.replace("m[2, 1], 1)", "m[2, 1], 3 - x)")), "--seed", 1,
             "--particles", 300]
    message = refusal(*words, status=1)
    assert re.search(r"at step \d \(year 200\d\): .*model.shoal:17.* -\d", message, re.DOTALL)
    assert [refusal(*words, status=1, ranks=ranks) for ranks in (2, 5)] == [message] * 2


def test_a_fault_in_the_density_of_a_path_or_the_backward_kernel_is_told():
    words = [*CHAINS, *inputs(), "--prior", "drift=normal(0,1)"]
    message = refusal("fit", *words, "--set", "first=0", status=1)
    assert re.search(r"step 1 \(year 2001\): model.shoal:11:.* is 0 .*starting values\n", message)
    words = ["smooth", *CHAINS, *inputs(), "--set", "s=0", "--path", "backward", "--chains", 1]
    message = refusal(*words, status=1)
    assert re.search(r"at step 6 \(year 2006\): model.shoal:14:.* is 0 ", message)
    assert refusal(*words, status=1, ranks=3) == message


@pytest.mark.parametrize("name", ["gibbs", "pmmh"])
def test_a_fit_shows_one_fault_of_the_proposals_that_it_rejects(name):
    words = [*COMMANDS[name], *inputs(), "--prior", "s=normal(0,1)", "--set", "s=0.01",
             "--iterations", 30]
    warnings = run_json(*words)["warnings"]
    assert "the model gave NaN" in warnings[-2]
    assert re.match(r"one such proposal failed at step 2 \(year 2002\): .*model.shoal:14",
                    warnings[-1], re.DOTALL)
    run(*words, "--checkpoint", "run.h5", "--stop-after", 150, ranks=3, status=75)
    kept = datasets("run.h5")["state/chain/0/nan_fault"].tobytes()
    assert len(kept) == 1024 and warnings[-1].endswith("failed " + kept.rstrip(b"\0").decode())
    assert run_json("resume", "run.h5", ranks=2)["warnings"] == warnings


def test_a_model_without_a_density_is_told_what_works():
    words = [*CHAINS, *inputs(WALK.replace("step {", "step 0.5 {"))]
    prior = ["--prior", "s=log-normal(0,1)"]
    assert run_json("smooth", *words)["path"] == "trace"
    for given, advice in [(["smooth", "--path", "backward"], "--path trace"),
                          (["fit", *prior], "--method pmmh")]:
        message = refusal(*given, *words)
        assert "sub-steps" in message and f"use {advice}" in message and "log_" not in message
        run(*given, *words, *advice.split())


def test_a_state_that_is_not_drawn_is_named():
    text = WALK.replace("state x", "state x, z").replace("first)", "first)\n  z = 0")
    words = [*CHAINS, *inputs(text.replace("drift, s)", "z, s)\n  z' = drift * x"))]
    for rule in ("backward", "ancestor", "trace"):
        warned = f"{rule} sampling is exact here but mixes no better than tracing, since a step " \
            "does not draw the state z" in run("smooth", *words, "--path", rule).stderr
        assert warned == (rule != "trace")
    prior = ["--prior", "drift=normal(0,1)"]
    assert re.search("cannot move drift: the state z .* --method pmmh",
                     refusal("fit", *words, *prior, ranks=2))
    assert "tracing" not in run("fit", *words, *prior, "--method", "pmmh").stderr
    assert "does not draw the state z" in run("fit", *words, "--prior", "s=gamma(2,2)").stderr


@pytest.mark.parametrize("prior, message", [
    ("n=uniform(1,5)", "n is a constant"),
    ("b[4]=normal(0,1)", "which has n, s, first, drift, b[1:3], m[1:2,1:2]"),
    ("m[1]=normal(0,1)", "names no parameter")])
def test_a_prior_on_what_cannot_be_fitted(prior, message):
    assert message in refusal("fit", *CHAINS, *inputs(), "--prior", prior)


def test_arrays_in_priors_and_results(plot):
    words = ["fit", *CHAINS, *inputs(), "--prior", "m=normal(0,1)", "--prior",
             "m[2, 1]=uniform(5,6)", "--prior", "b[3]=normal(0,1)", "--prior", "b[1]=normal(0,1)",
             "--checkpoint", "saved.h5"]
    report = run_json(*words, "--out", "run.h5")
    names = ["b[1]", "b[3]", "m[1,1]", "m[1,2]", "m[2,1]", "m[2,2]"]
    assert list(report["estimates"]) == names and report["parameters"]["b[2]"] == 0
    with xarray.open_dataset("run.h5", group="posterior") as posterior:
        assert list(posterior) == ["b[1]", "b[3]", "m", "x"]
        assert posterior["m"].dims == ("chain", "draw", "m_dim_0", "m_dim_1")
        assert posterior["m_dim_1"].dtype == np.int64
        drawn = posterior["m"].sel(m_dim_0=2, m_dim_1=1).values
    assert np.all((drawn > 5) & (drawn < 6))
    assert report["estimates"]["m[2,1]"]["mean"] == pytest.approx(drawn.mean())

    rows = list(csv.DictReader(run("export", "run.h5").stdout.splitlines()))
    assert list(rows[0])[:9] == ["chain", "draw", *names, "update_rate"]
    assert [float(row["m[2,1]"]) for row in rows] == drawn.ravel().tolist()
    assert '\n"m[2,1]",' in run("export", "run.h5", "--table", "summary").stdout
    assert "chain,draw,year,x,scaled\n" in run("export", "run.h5", "--table", "paths").stdout

    panels = plot("run.h5", "--only", "draws", "--parameters", "m[2, 1],b")
    assert [name for name in panels if name] == ["m[2,1]", "b[1]", "b[3]"]
    np.testing.assert_array_equal(panels["m[2,1]"].lines[0].get_ydata(), drawn[0])

    assert "prior_m[1,2] is normal(0,1) there and normal(0,2) here" in refusal(
        *words, "--prior", "m[1,2]=normal(0,2)")
    assert "parameter_b[2] is 0 there and 4 here" in refusal(*words, "--set", "b[2]=4")


def test_arrays_may_be_many_and_have_awkward_names():
    names = ["x", "draw", *(f"a{k}" for k in range(20))]
    declared = "".join(f"parameter {name}[2] = 0\n" for name in names)
    text = "parameter a0_dim_0 = 0\n" + declared + re.sub(r"\bx\b", "level", WALK)
    priors = [word for name in ["a0_dim_0", *names] for word in ("--prior", f"{name}=normal(0,1)")]
    done = run("fit", *CHAINS, *inputs(text), *priors, "--out", "run.h5")
    assert "and 13 more: the estimates are rough" in done.stderr
    with xarray.open_dataset("run.h5", group="posterior") as posterior:
        shapes = [posterior[name].shape[2:] for name in ("a0_dim_0", "a0", "a19", "x_", "draw_")]
    assert shapes == [(), (2,), (2,), (2,), (2,)]


def test_the_most_parameters_are_stored_resumed_and_printed_briefly():
    text = "parameter wide[255, 256] = 0.5\nparameter rest[245] = 0\n" + WALK
    words = [*CHAINS, *inputs(text), "--set", "m[2,2]=7"]
    assert "65280 parameters have priors, and at most 1024 can be fitted at once" in refusal(
        "fit", *words, "--prior", "wide=normal(0,1)")
    assert "model with n=2, s=1, first=1, drift=0 and 65,532 more fixed values\n" in run(
        "smooth", *words).stdout
    run("smooth", *words, "--checkpoint", "run.h5")
    with h5py.File("run.h5") as file:
        assert file["more_settings"].attrs["parameter_m[2,2]"] == b"7"
    assert run_json("resume", "run.h5")["parameters"]["m[2,2]"] == 7
