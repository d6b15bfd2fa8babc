"""Runs programs other than the shoal under test: compilers, build tools and shells."""
import os

from harness import BUILD, Job  # noqa: F401


def call(*command, env=None, cwd=None, status=0, timeout=500):
    """Checks the exit status, unless `status` is None, and returns the CompletedProcess."""
    with Job(command, env, cwd=cwd) as job:
        return job.finish(status, timeout)


def path_with(*folders):
    return os.pathsep.join([*map(str, folders), os.environ["PATH"]])
