"""shoal fit --method tempering, against exact posteriors and evidences. Independent runs give each
figure its standard error."""
import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from harness import SOURCE, assert_same_bytes, datasets, refusal, run, run_json, write_csv

sys.path.insert(0, str(SOURCE / "tests"))
from oracles.kalman import LinearGaussian  # noqa: E402

RUNS = 24
LIMIT = stats.t.isf(1e-4, RUNS - 1)
SERIES = [2.9, 4.1, 1.6, 3.3, 2.2, 4.6, 3.0, 2.4]

# The likelihood is 1 where it is not zero or NaN.
TRAPS = r"""
#include <shoal/model.h>
static void initial(const shoal_step *step, shoal_random *random, double *x) { x[0] = 0; }
static void move(const shoal_step *step, shoal_random *random, const double *from, double *x) {
  x[0] = 0;
}
static double log_potential(const shoal_step *step, const double *from, const double *x) {
  double a = step->parameter[0];
  return step->index < 2 ? 0 : a > 100 ? NAN : a < 0 ? -INFINITY : 0;
}
static const char *refuse(const shoal_step *step) {
  return step->parameter[0] >= step->parameter[1] ? "a must be below b" : NULL;
}
SHOAL_MODEL(.name = "traps", .states = {"x"}, .observations = {"y"}, .refuse = refuse,
            .parameters = {{"a", 0.5, SHOAL_REAL}, {"b", 1e3, SHOAL_REAL}}, .initial = initial,
            .move = move, .log_potential = log_potential);
"""


def tempering(model, *priors, particles=16, draws=200, runs=RUNS):
    write_csv("series.csv", t=range(1, len(SERIES) + 1), y=SERIES)
    return ["fit", "--method", "tempering", "--model", model, "--data", "series.csv", "--seed", 1,
            *(word for prior in priors for word in ("--prior", prior)), "--particles", particles,
            "--iterations", draws, *(["--chains", runs] if runs else [])]


def traps(*priors, **sizes):
    Path("traps.c").write_text(TRAPS)
    return tempering("traps.c", *priors, particles=2, **sizes)


def levels(declaration, level):
    """Independent rows, each normal about `level` with variance 2."""
    Path("levels.shoal").write_text(
        f"parameter {declaration}\nstate x\nobserved y\ninitial {{\n x ~ normal({level}, 1)\n}}\n"
        f"step {{\n x' ~ normal({level}, 1)\n}}\nobserve {{\n y ~ normal(x, 1)\n}}\n")
    return "levels.shoal"


def level_likelihood(level):
    return stats.norm.pdf(np.array(SERIES)[:, None], level, np.sqrt(2)).prod(axis=0)


def fit(words):
    return run_json(*words, "--out", "fit.h5"), datasets("fit.h5")


def misfit(each_run, exact):
    """In standard errors."""
    return abs(np.mean(each_run) - exact) / stats.sem(each_run)


def evidence_misfit(stored, evidence):
    return misfit(np.exp(stored["runs/log_evidence"]), evidence)


def test_the_posterior_and_evidence_are_kalmans():
    grid = np.linspace(-7, 3, 60)
    q, r = np.exp(np.meshgrid(grid, grid))
    likelihood = np.vectorize(
        lambda q, r: np.exp(LinearGaussian(q=q, r=r, m0=3).filter(SERIES)[1].sum()))(q, r)
    kept = stats.norm.sf(0, 1, 2)
    prior = stats.gamma.pdf(q, 2, scale=0.5) * stats.norm.pdf(r, 1, 2) / kept
    mass = likelihood * prior * q * r * (grid[1] - grid[0]) ** 2

    def misfits(stored):
        draws = stored["posterior/q"], stored["posterior/r"]
        figures = [lambda q, r: q, lambda q, r: r, lambda q, r: q * q, lambda q, r: r * r,
                   lambda q, r: q * r]
        return [misfit(f(*draws).mean(axis=1), np.average(f(q, r), weights=mass)) for f in figures]

    words = [*tempering("linear-gaussian", "q=gamma(2,2)", "r=normal(1,2)"), "--set", "m0=3"]
    report, stored = fit(words)
    assert max(misfits(stored)) < LIMIT
    assert evidence_misfit(stored, mass.sum()) < LIMIT
    assert report["warnings"] == []
    assert evidence_misfit(stored, mass.sum() * kept) > LIMIT, "a cut prior that is not normalised"
    assert max(misfits(fit([*words, "--prior", "q=gamma(1,2)"])[1])) > LIMIT, "no Jacobian"

    each = np.exp(stored["runs/log_evidence"])
    assert report["log_evidence"] == pytest.approx(np.log(each.mean()))
    assert report["standard_error"] == pytest.approx(stats.sem(each) / each.mean())
    draws = stored["posterior/q"]
    assert draws.shape == (RUNS, 200)
    expected = [draws.mean(), draws.std(ddof=1), *np.quantile(draws, [0.05, 0.5, 0.95]),
                stats.sem(draws.mean(axis=1)), report["acceptance_rate"]]
    names = ["mean", "sd", "q5", "median", "q95", "mcse", "acceptance_rate"]
    assert report["estimates"]["q"] == pytest.approx(dict(zip(names, expected)))


def test_two_modes_of_one_height_get_their_unequal_masses():
    b = np.linspace(-6, 6, 24001)
    likelihood = level_likelihood(np.maximum(b, -4 * b))
    share = likelihood[b < 0].sum() / likelihood.sum()
    assert share == pytest.approx(0.2, abs=1e-3)
    report, stored = fit(tempering(levels("b = 1", "max(b, -4 * b)"), "b=uniform(-6,6)"))
    shares = (stored["posterior/b"] < 0).mean(axis=1)
    assert shares.min() > 0
    assert misfit(shares, share) < LIMIT
    assert evidence_misfit(stored, likelihood.mean()) < LIMIT
    assert report["warnings"] == []
    assert misfit(shares, 0.5) > LIMIT, "modes weighed by their heights, or by the starts in each"
    assert misfit(shares, 0.25) > LIMIT, "the odds in place of the share"


def test_runs_that_find_different_modes_are_warned_of():
    """A spike holds most of the posterior, and about half of the runs hit it with a first draw."""
    words = [levels("b = 0", "max(0.7, 3 - 600 * abs(b - 0.99))"), "b=uniform(0,1)"]
    warnings = " ".join(run_json(*tempering(*words, draws=100))["warnings"])
    assert "the runs disagree on the posterior mean for b" in warnings
    alone = run_json(*tempering(*words, draws=100, runs=1))
    assert alone["standard_error"] is None
    assert "one run cannot show its Monte Carlo error" in " ".join(alone["warnings"])


def test_a_vague_prior_keeps_the_mass_that_rounds_to_zero():
    """The data rule out levels above 10, and the prior has nearly all the rest at 0."""
    z = np.linspace(-30, 4, 3401)
    law = stats.gamma(0.001, scale=1000)
    above = level_likelihood(2.5 + np.exp(z)) * law.pdf(np.exp(z)) * np.exp(z) * (z[1] - z[0])
    at_zero = level_likelihood(2.5)[0]
    evidence = above.sum() + at_zero * law.cdf(np.exp(z[0]))
    report, stored = fit(tempering(levels("b = 1 in (0, inf)", "2.5 + b"), "b=gamma(0.001,0.001)"))
    assert evidence_misfit(stored, evidence) < LIMIT
    assert evidence_misfit(stored, evidence - at_zero * 0.47) > LIMIT, "those below 1e-323 lost"
    assert stored["posterior/b"].min() > 0
    assert report["nan_proposals"] == 0


def test_an_array_is_fitted_and_feeds_other_commands():
    model = levels("b[2] = 0", "b[1] + 2 * b[2]")
    report, stored = fit(tempering(model, "b=normal(0,1)", "b[2]=normal(1,1)"))
    rows = len(SERIES)
    law = stats.multivariate_normal([2] * rows, 5 + 2 * np.eye(rows))
    assert evidence_misfit(stored, law.pdf(SERIES)) < LIMIT
    pull = (np.mean(SERIES) - 2) / (5 + 2 / rows)
    for k, exact in enumerate([pull, 1 + 2 * pull]):
        assert misfit(stored["posterior/b"][:, :, k].mean(axis=1), exact) < LIMIT
    rows = run("export", "fit.h5").stdout.splitlines()
    assert (rows[0], len(rows)) == ("chain,draw,b[1],b[2],log_likelihood_estimate", 1 + RUNS * 200)
    taken = run_json("filter", "--model", model, "--data", "series.csv", "--parameters", "fit.h5")
    assert taken["parameters"]["b[2]"] == report["estimates"]["b[2]"]["mean"]


def test_zero_likelihoods_count_in_the_evidence_and_refusals_cut_the_prior():
    report, stored = fit(traps("a=uniform(-49,1)"))
    assert evidence_misfit(stored, 0.02) < LIMIT
    assert misfit(stored["posterior/a"].mean(axis=1), 0.5) < LIMIT
    assert report["warnings"] == []

    # The middle of these priors is refused. Of the half that is not, a quarter has a above 0.
    report, stored = fit([*traps("a=uniform(-1,1)", "b=uniform(-1,1)")])
    assert evidence_misfit(stored, 0.25) < LIMIT < evidence_misfit(stored, 0.125)
    assert misfit(stored["posterior/a"].mean(axis=1), 1 / 3) < LIMIT
    assert report["refused_share"] == pytest.approx(0.5, abs=LIMIT * 0.5 / np.sqrt(RUNS * 200))


def test_nan_is_rejected_and_warned_of_alike_after_a_restart():
    words = traps("a=uniform(0,200)", draws=50, runs=2)
    report, stored = fit(words)
    assert stored["posterior/a"].max() < 100
    assert re.match(rf"the model gave NaN at {report['nan_proposals']} proposals.* a=1\d\d\.",
                    report["warnings"][0])
    assert report["warnings"][1].startswith("one such proposal failed at step 3")
    run(*words, "--checkpoint", "run.h5", "--stop-after", 151, status=75, ranks=2)
    assert "cannot be extended" in refusal("resume", "run.h5", "--iterations", 60)
    assert run_json("resume", "run.h5", "--out", "out.h5")["warnings"] == report["warnings"]
    assert_same_bytes("fit.h5", "out.h5")


def test_spare_ranks_shard_the_filters():
    words = tempering("linear-gaussian", "q=gamma(2,2)", draws=4, runs=1)
    assert "runs of so few draws are biased" in " ".join(fit(words)[0]["warnings"])
    assert "mostly wait" not in run(*words, "--out", "out.h5", ranks=5).stderr
    assert_same_bytes("fit.h5", "out.h5")


def test_too_few_particles_are_warned_of_with_a_count_that_serves():
    words = [*tempering("linear-gaussian", "q=gamma(20,20)", draws=50, runs=None),
             "--set", "m0=3,r=0.1"]
    report = run_json(*words, "--particles", 20)
    count = report["recommended_particles"]
    assert re.match(f"the filter has too few .*--particles {count}$", report["warnings"][0])
    assert run_json(*words, "--particles", count)["warnings"] == []
    assert "had not moved enough" in " ".join(run_json(*words, "--particles", 1)["warnings"])


def test_what_does_not_apply_is_said():
    words = tempering("linear-gaussian", "q=gamma(2,2)", draws=40, runs=None)
    for option in ["--burn-in", 5], ["--thin", 2], ["--path", "trace"], ["--no-paths"]:
        errors = run(*words, *option, status=2).stderr
        assert f"{option[0]} does not apply to --method tempering" in errors
    report = json.loads(run(*words, "--set", "q=2,m0=3", "--json").stdout)
    assert (report["chains"], len(report["runs"])) == (4, 4)
    assert (report["parameters"]["m0"], report["warnings"]) == (3, [])
    assert "(default: 1, or 4 for tempering)" in " ".join(run("fit", "--help").stdout.split())


@pytest.mark.parametrize("more, status, ranks, message", [
    (["a=uniform(-2,-1)"], 1, 2, "0 of 5000 draws from the prior had a likelihood above zero. No "
                                 "filter got past step 3 (t 3, observed 1.6)"),
    (["a=uniform(101,102)"], 1, 1, "the model gave NaN at 5000. One failed at step 3"),
    (["a=uniform(2e3,3e3)"], 2, 1, "a must be below b"),
    (["a=gamma(1e-30,1)"], 2, 1, "the prior a=gamma(1e-30,1) is too extreme"),
    (["a=normal(0,1)", "b=normal(0,1)"], 2, 1, "needs --iterations from 6"),
])
def test_a_run_that_cannot_start_says_why(more, status, ranks, message):
    assert message in refusal(*traps(*more, draws=5, runs=2), status=status, ranks=ranks)
