"""The test statistics. Each gives a p-value, and every comparison is made at the same level.

The tests make about 5,000 comparisons, so the nominal chance that a correct library fails a fresh
set of seeds is 1 in 2,000. SHOAL_EXACT_SCALE multiplies every sample size.
"""
import os

import numpy as np
from scipy import stats

LEVEL = 1e-7
SCALE = int(os.environ.get("SHOAL_EXACT_SCALE", "1"))
SMALLEST_CELL = 20  # expected count below which cells are pooled, for the chi-squared limit to hold


def deviance(observed, probabilities):
    """The likelihood-ratio statistic of one multinomial sample, and its degrees of freedom."""
    if observed[probabilities == 0].any():
        return np.inf, 1
    order = np.argsort(probabilities)
    observed, expected = observed[order], observed.sum() * probabilities[order]
    pooled = max(np.sum(expected < SMALLEST_CELL), np.sum(expected.cumsum() < SMALLEST_CELL) + 1)
    starts = np.r_[0, pooled:len(order)]
    observed, expected = np.add.reduceat(observed, starts), np.add.reduceat(expected, starts)
    seen = observed > 0
    return 2 * observed[seen] @ np.log(observed[seen] / expected[seen]), len(starts) - 1


def tables_p_value(tables, laws):
    """That each row of counts was drawn from its row of probabilities."""
    statistic, freedom = np.sum([deviance(*pair) for pair in zip(tables, laws)], axis=0)
    return stats.chi2.sf(statistic, freedom) if freedom else 1.0


def transitions_p_value(chain, matrix):
    """That a chain moves by `matrix`. Given how often each state is left, its successors are
    independent draws from its row, however slowly the chain mixes."""
    size = len(matrix)
    tables = np.bincount(chain[:-1] * size + chain[1:], minlength=size * size)
    return tables_p_value(tables.reshape(size, size), matrix)


def occupation_p_value(chain, law, matrix):
    """That a chain spends its time by `law`. The covariance of the frequencies, autocorrelation
    included, is that of the chain with the transition `matrix`."""
    frequencies = np.bincount(chain, minlength=len(law)) / len(chain)
    possible = np.flatnonzero(law)
    if frequencies[law == 0].any():
        return 0.0
    law, matrix = law[possible], matrix[np.ix_(possible, possible)]
    visits = law[:, None] * np.linalg.inv(np.eye(len(law)) - matrix + law)
    covariance = visits + visits.T - np.diag(law) - np.outer(law, law)
    error = (frequencies[possible] - law)[1:]
    statistic = len(chain) * error @ np.linalg.solve(covariance[1:, 1:], error)
    return stats.chi2.sf(statistic, len(error))


def mean_p_value(samples, exact):
    """That independent rows have the means `exact`: the smallest p-value of Student's test."""
    samples = np.asarray(samples)
    error = samples.std(axis=0, ddof=1) / np.sqrt(len(samples))
    score = np.abs(samples.mean(axis=0) - exact) / error
    return 2 * stats.t.sf(np.max(score), len(samples) - 1)
