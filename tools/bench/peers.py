"""Times other packages on the stochastic-volatility model, in their throw-away environment.

Usage: peers.py particles|jax|particles-gibbs PARTICLES SWEEPS < observations as raw doubles
Each warms up first, so that no compilation is timed.
"""

import json
import math
import sys
import time
from typing import Any, Callable

import numpy as np

MU, RHO, SIGMA = -1.02, 0.9702, 0.178

# Runs the job once and returns its log-likelihood.
Job = Callable[[], float]


def particles_filter(y: Any, count: int, sweeps: int) -> tuple[Job, Job]:
    import particles
    from particles import collectors, state_space_models

    def run(data: Any) -> float:
        model = state_space_models.StochVol(mu=MU, rho=RHO, sigma=SIGMA)
        smc = particles.SMC(fk=state_space_models.Bootstrap(ssm=model, data=data), N=count,
                            resampling="systematic", ESSrmin=1.0, collect=[collectors.Moments()])
        smc.run()
        return float(smc.logLt)

    return lambda: run(y[:3]), lambda: run(y)


def particles_gibbs(y: Any, count: int, sweeps: int) -> tuple[Job, Job]:
    """Backward sampling, with the parameters held still: the update is given away free."""
    from particles import distributions, mcmc, state_space_models

    prior = distributions.StructDist({"mu": distributions.Normal()})
    start = np.array([(MU,)], dtype=prior.dtype)
    gibbs = type("Gibbs", (mcmc.ParticleGibbs,), {"update_theta": lambda _, theta, x: theta})

    def run(iterations: int) -> float:
        gibbs(ssm_cls=state_space_models.StochVol, prior=prior, data=y, theta0=start, Nx=count,
              niter=iterations, backward_step=True).run()
        return math.nan

    return lambda: run(2), lambda: run(sweeps)


def jax_filter(y: Any, count: int, sweeps: int) -> tuple[Job, Job]:
    import jax
    jax.config.update("jax_enable_x64", True)
    import jax.numpy as jnp
    from blackjax.smc.resampling import systematic

    def weigh(x: Any, observed: Any) -> tuple[Any, Any]:
        log_weight = -0.5 * (math.log(2 * math.pi) + x + observed ** 2 * jnp.exp(-x))
        top = log_weight.max()
        weight = jnp.exp(log_weight - top)
        total = weight.sum()
        weight /= total
        mean = weight @ x
        summary = (top + jnp.log(total / count), mean, weight @ (x - mean) ** 2, weight @ weight)
        return (x, weight), summary

    def step(carried: tuple[Any, Any], given: tuple[Any, Any]) -> tuple[Any, Any]:
        x, weight = carried
        resampling, moving = jax.random.split(given[0])
        x = MU + RHO * (x[systematic(resampling, weight, count)] - MU)
        return weigh(x + SIGMA * jax.random.normal(moving, (count,)), given[1])

    def whole(key: Any, data: Any) -> tuple[Any, Any]:
        keys = jax.random.split(key, len(data))
        x = MU + SIGMA / math.sqrt(1 - RHO ** 2) * jax.random.normal(keys[0], (count,))
        carried, first = weigh(x, data[0])
        _, rest = jax.lax.scan(step, carried, (keys[1:], data[1:]))
        return first[0] + rest[0].sum(), (first, rest)

    key, data = jax.random.key(1), jnp.asarray(y)
    compiled = jax.jit(whole).lower(key, data).compile()
    return lambda: 0.0, lambda: float(compiled(key, data)[0])


def main() -> None:
    peers = {"particles": particles_filter, "jax": jax_filter, "particles-gibbs": particles_gibbs}
    y = np.frombuffer(sys.stdin.buffer.read())
    warm_up, job = peers[sys.argv[1]](y, int(sys.argv[2]), int(sys.argv[3]))
    warm_up()
    start = time.perf_counter()
    log_likelihood = job()
    print(json.dumps({"seconds": time.perf_counter() - start, "log_likelihood": log_likelihood}))


if __name__ == "__main__":
    main()
