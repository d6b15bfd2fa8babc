"""shoal fit: restarts, chains across ranks, the diagnostics against R's, and the worked jobs."""
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from harness import (SHOAL, SOURCE, Job, assert_same_bytes, datasets, environment, refusal, run,
                     run_json)

PRIORS = ["--prior", "q=gamma(2,2)", "--prior", "a=uniform(-1,1.2)"]


def fit(walk, method, *more):
    return ["fit", *walk(6), "--method", method, *PRIORS, "--particles", 13, "--seed", 5, *more]


@pytest.mark.parametrize("method", ["gibbs", "pmmh"])
def test_100_iterations_are_37_and_63_across_a_restart(walk, method):
    command = fit(walk, method, "--chains", 2, "--burn-in", 50)
    run(*command, "--iterations", 100, "--out", "whole.h5")

    # The first stop is in sweep 37, inside burn-in; the second is after 37 of the draws.
    run(*command, "--iterations", 37, "--checkpoint", "state.h5", "--stop-after", 37 * 6 + 2,
        "--out", "short.h5", ranks=3, status=75)
    run("resume", "state.h5", ranks=2)
    assert datasets("short.h5")["posterior/q"].shape == (2, 37)
    run("resume", "state.h5", "--iterations", 100, "--out", "extended.h5")
    assert_same_bytes("whole.h5", "extended.h5")


def test_draws_do_not_depend_on_the_split(walk):
    command = fit(walk, "gibbs", "--chains", 3, "--burn-in", 10, "--iterations", 20, "--thin", 2)
    for ranks in (1, 2, 5):
        run(*command, "--out", f"{ranks}.h5", ranks=ranks)
        assert_same_bytes("1.h5", f"{ranks}.h5")
    run(*command, "--chains", 1, "--no-paths", "--out", "alone.h5")
    together, alone = datasets("1.h5"), datasets("alone.h5")
    assert "posterior/x" in together and "posterior/x" not in alone
    assert alone["posterior/q"][0].tolist() == together["posterior/q"][0].tolist()
    assert len(set(together["posterior/q"][:, -1])) == 3


def test_an_impossible_start_is_refused_once(walk):
    message = refusal(*fit(walk, "pmmh", "--iterations", 5, "--set", "a=2"), ranks=2)
    assert "impossible starting point" in message and "a=2" in message


R_SUMMARY = """
for (name in commandArgs(TRUE)) {
  x <- as.matrix(read.table(name))
  figures <- with(asNamespace("posterior"), list(mcse_mean, rhat, ess_bulk, ess_tail))
  cat(sprintf("%.17g", c(mean(x), sd(x), quantile(x, c(0.05, 0.5, 0.95)),
                         sapply(figures, function(f) suppressWarnings(f(x))))), "\\n")
}
"""
FIGURES = ["mean", "sd", "q5", "median", "q95", "mcse", "r_hat", "ess_bulk", "ess_tail"]


def test_diagnostics_agree_with_r_posterior(walk):
    """PMMH repeats its draws, so its ranks have ties. An odd length has a middle draw to drop."""
    ours = {}
    for method, chains, draws in [("gibbs", 4, 1000), ("pmmh", 3, 777), ("gibbs", 1, 25)]:
        report = run_json(*fit(walk, method, "--chains", chains, "--iterations", draws),
                          "--out", "fit.h5")
        for name, estimate in report["estimates"].items():
            table = f"{name}-{draws}.txt"
            np.savetxt(table, datasets("fit.h5")[f"posterior/{name}"].T)
            ours[table] = [estimate[figure] for figure in FIGURES]
    theirs = subprocess.run(["Rscript", "-e", R_SUMMARY, *ours], check=True, text=True,
                            stdout=subprocess.PIPE).stdout
    np.testing.assert_allclose(list(ours.values()), np.loadtxt(theirs.splitlines()), rtol=1e-9)


def run_job(name, iterations):
    """Runs a worked job as it is shipped, but for a launcher that shortens the fit."""
    shorten = f'[ "$2" = fit ] && set -- "$@" --iterations {iterations}; exec "$@"'
    path = os.pathsep.join([os.path.dirname(SHOAL), os.environ["PATH"]])
    with Job([SOURCE / "jobs" / name / "fit.sh", "sh", "-c", shorten, "sh"], {"PATH": path}) as job:
        job.finish()
    return datasets(f"{name}-fit.h5")


def errors_in_standard_errors(draws, exact):
    """By ten batches from each chain."""
    means = draws.reshape(10 * len(draws), -1).mean(axis=1)
    return abs(means.mean() - exact) / stats.sem(means)


def test_the_nile_job_finds_the_exact_posterior():
    result = run_job("nile", 600)
    q, r = np.meshgrid(np.geomspace(30, 5e4, 200), np.geomspace(2e3, 6e4, 200))
    log_weight = stats.invgamma.logpdf(q, 2, scale=2000) + stats.invgamma.logpdf(r, 2, scale=15000)
    mean, variance = 1000, 100000
    for flow in np.loadtxt(SOURCE / "jobs/nile/nile.csv", delimiter=",", skiprows=1)[:, 1]:
        log_weight += stats.norm.logpdf(flow, mean, np.sqrt(variance + r))
        gain = variance / (variance + r)
        mean, variance = mean + gain * (flow - mean), gain * r + q
    weight = np.exp(log_weight - log_weight.max()) * q * r
    for name, grid in [("q", q), ("r", r)]:
        draws, exact = np.log(result[f"posterior/{name}"]), np.log(grid)
        assert errors_in_standard_errors(draws, np.average(exact, weights=weight)) < 4.5
    without_jacobian = np.average(np.log(q), weights=weight / q / r)
    assert errors_in_standard_errors(np.log(result["posterior/q"]), without_jacobian) > 4.5


def test_the_influenza_job_learns_the_rates():
    result = run_job("influenza", 200)
    for name in ("beta", "gamma"):
        assert np.log(result[f"posterior/{name}"]).std() < 0.2  # the priors have 0.5
    infectious = np.median(result["posterior/x"][..., 1], axis=(0, 1))
    assert infectious.argmax() in (5, 6) and 200 < infectious.max() < 400  # 298 on the sixth day


def test_the_calibration_tool_runs():
    done = subprocess.run([sys.executable, SOURCE / "tools/sbc.py", "--shoal", SHOAL, "--trials",
                           "3", "--steps", "5", "--thin", "2"], env=environment(), text=True,
                          stdout=subprocess.PIPE, check=True)
    rows = [line.split("|")[2].split() for line in done.stdout.splitlines()[2:]]
    assert [sum(map(int, row)) for row in rows] == [3] * 6
