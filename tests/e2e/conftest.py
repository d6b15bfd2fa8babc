"""Fixtures of the end-to-end tests. The helpers that run shoal are in harness.py."""
import math
import random
import runpy
import sys

import pytest

pytest.register_assert_rewrite("harness")

from harness import SOURCE, write_csv  # noqa: E402


@pytest.fixture(autouse=True)
def workspace(tmp_path, tmp_path_factory, monkeypatch):
    """Each test runs in an empty folder. Compiled models go to a cache that the session shares."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "cache"))
    # One mpirun that ends can remove the folder that another is just making.
    monkeypatch.setenv("OMPI_MCA_orte_tmpdir_base", str(tmp_path_factory.getbasetemp()))
    monkeypatch.delenv("SHOAL_ISA", raising=False)
    return tmp_path


@pytest.fixture
def walk(workspace):
    """Writes a noisy random walk, which suits linear-gaussian's defaults, and returns the options
    that name the model and the file. Its time column is `year`, from 1901."""

    def write(steps=12, name="walk.csv"):
        generator = random.Random(steps)
        level, values = 0.0, []
        for _ in range(steps):
            level += generator.gauss(0, 1)
            values.append(math.floor(1000 * generator.gauss(level, 1)) / 1000)
        write_csv(name, year=range(1901, 1901 + steps), y=values)
        return ["--model", "linear-gaussian", "--data", name, "--time", "year"]

    return write


@pytest.fixture
def plot(monkeypatch):
    """Runs shoal-plot in this process, and returns its panels by their vertical labels."""
    from matplotlib.figure import Figure  # slow to import, and few tests need it

    figures = []
    save = Figure.savefig

    def keep(figure, *arguments, **settings):
        figures.append(figure)
        save(figure, *arguments, **settings)

    def draw(*arguments):
        monkeypatch.setattr(sys, "argv", ["shoal-plot", "--dpi", "40", *map(str, arguments)])
        runpy.run_path(str(SOURCE / "tools/plot"), run_name="__main__")
        return {axes.get_ylabel(): axes for axes in figures[-1].axes}

    monkeypatch.syspath_prepend(SOURCE / "tools")
    monkeypatch.setattr(Figure, "savefig", keep)
    return draw
