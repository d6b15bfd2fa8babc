#!/usr/bin/python3
"""Simulation-based calibration of `shoal fit` on stochastic volatility (Talts et al., 2018).

Each trial draws parameters from the priors and a series from the model, both here and not in Shoal,
fits the series, and ranks each true value among the draws. A correct sampler gives uniform ranks.
The exit status is 1 if any quantity's ranks fail a chi-squared test.
"""
import argparse
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray
from scipy import stats

Values = NDArray[np.float64]

PRIORS = {"mu": "normal(-1,1)", "rho": "beta(8,2)", "sigma": "gamma(4,8)"}
WRONG_SIGMA_PRIOR = "gamma(3,8)"  # what the sampler would follow without the Jacobian of log(sigma)
QUANTITIES = ["mu", "rho", "sigma", "first state", "last state", "path density"]
DRAWS = 99
BINS = 10
LEVEL = 0.001


@dataclass
class Truth:
    mu: Values
    rho: Values
    sigma: Values
    path: Values  # time is the last axis

    def quantities(self) -> Values:
        """The last of them tests that parameters and path belong together."""
        mu, rho, sigma = (value[..., None] for value in (self.mu, self.rho, self.sigma))
        expected = mu + rho * (self.path[..., :-1] - mu)
        density = stats.norm.logpdf(self.path[..., 1:], expected, sigma).sum(axis=-1)
        return np.stack([self.mu, self.rho, self.sigma, self.path[..., 0], self.path[..., -1],
                         density], axis=-1)


def simulate(generator: np.random.Generator, steps: int) -> tuple[Truth, Values]:
    mu, rho, sigma = generator.normal(-1, 1), generator.beta(8, 2), generator.gamma(4, 1 / 8)
    path = np.empty(steps)
    path[0] = generator.normal(mu, sigma / np.sqrt(1 - rho**2))
    for t in range(1, steps):
        path[t] = generator.normal(mu + rho * (path[t - 1] - mu), sigma)
    truth = Truth(np.array(mu), np.array(rho), np.array(sigma), path)
    return truth, generator.normal(0, np.exp(path / 2))


def fit(options: argparse.Namespace, series: Values, seed: int) -> Truth:
    priors = {**PRIORS, **({"sigma": WRONG_SIGMA_PRIOR} if options.no_jacobian else {})}
    with tempfile.TemporaryDirectory() as folder:
        data, out = Path(folder, "series.csv"), Path(folder, "fit.h5")
        np.savetxt(data, series, header="y", comments="")
        command = [options.shoal, "fit", "--model", "stochastic-volatility", "--data", data,
                   "--method", options.method, "--particles", options.particles, "--seed", seed,
                   "--burn-in", options.burn_in, "--iterations", DRAWS, "--thin", options.thin,
                   "--quiet", "--out", out]
        for name, law in priors.items():
            command += ["--prior", f"{name}={law}"]
        done = subprocess.run([str(word) for word in command], capture_output=True, text=True)
        if done.returncode != 0:
            sys.exit(f"the fit with seed {seed} failed: {done.stderr}")
        with h5py.File(out, "r") as file:
            draws = file["posterior"]
            return Truth(draws["mu"][0], draws["rho"][0], draws["sigma"][0], draws["x"][0, :, :, 0])


def trial_ranks(options: argparse.Namespace, trial: int) -> NDArray[np.int64]:
    generator = np.random.default_rng([options.seed, trial])
    truth, series = simulate(generator, options.steps)
    draws = fit(options, series, int(generator.integers(2**62)))
    ranks: NDArray[np.int64] = (draws.quantities() < truth.quantities()).sum(axis=0)
    return ranks


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--shoal", default="shoal", help="the command to test")
    parser.add_argument("--method", choices=["gibbs", "pmmh"], default="gibbs")
    for name, default, about in [("trials", 250, "series to simulate and fit"),
                                 ("steps", 20, "length of each"),
                                 ("particles", 8, "particles in each sweep"),
                                 ("burn-in", 300, "sweeps before the first draw"),
                                 ("thin", 30, "sweeps between draws, which must be independent"),
                                 ("seed", 1, "fixes everything"),
                                 ("jobs", 1, "fits to run at once")]:
        parser.add_argument(f"--{name}", type=int, default=default, help=f"{about} ({default})")
    parser.add_argument("--no-jacobian", action="store_true",
                        help="fit as if sigma's Jacobian were missing, to see the test fail")
    options = parser.parse_args()
    if options.trials < 1 or options.jobs < 1 or options.steps < 2 or options.seed < 0:
        parser.error("it needs a trial, a job, two steps, and a seed that is not negative")
    return options


def main() -> int:
    options = parse_options()
    with ThreadPoolExecutor(options.jobs) as pool:
        ranks = np.array(list(pool.map(lambda i: trial_ranks(options, i), range(options.trials))))
    print(f"| Quantity | Ranks in each tenth, of {options.trials} | p |\n| --- | --- | --- |")
    passed = True
    for name, column in zip(QUANTITIES, ranks.T):
        counts = np.bincount(column * BINS // (DRAWS + 1), minlength=BINS)
        p = stats.chisquare(counts).pvalue
        passed = passed and p > LEVEL
        print(f"| {name} | {' '.join(map(str, counts))} | {p:.2g} |")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
