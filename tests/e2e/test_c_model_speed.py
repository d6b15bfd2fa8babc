"""Which loops of a model in C are vectorised, and that this changes no bit."""
import platform
import re
import subprocess
from pathlib import Path

import pytest
from harness import SOURCE, assert_same_bytes, code_paths, run

MODELS = SOURCE / "tests/faults/models"
SDE = (MODELS / "sde.c").read_text()
DATA = ["--data", MODELS / "sde.csv"]

needs_vector_math = pytest.mark.skipif(platform.machine() != "x86_64", reason="no vector exp")


def write_sde(*changes):
    text = SDE
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    Path("m.c").write_text(text)
    return "m.c"


def loops(model):
    lines = run("check-model", model, *DATA).stdout
    return re.findall(r"^\S+ +((?:not )?vector\w*(?: loops)?) +(.*)", lines, re.MULTILINE)


def assert_as_released(model):
    """Against the object that the headers of release 1.0 make."""
    subprocess.run(["cc", "-O1", "-fPIC", "-shared", "-I",
                    SOURCE / "tests/fixtures/release-1.0/include", model, "-o", "old.so", "-lm"],
                   check=True)
    line = ["filter", *DATA, "--particles", 1001, "--seed", 1]
    run(*line, "--model", "old.so", "--out", "old.h5")
    for path in code_paths():
        run(*line, "--model", model, "--out", f"{path}.h5", env={"SHOAL_ISA": path})
        assert_same_bytes("old.h5", f"{path}.h5")


@needs_vector_math
@pytest.mark.parametrize("changes", [
    [],
    [("N 16", "N 32"), ("exp(-v)", "pow(fmin(fmax(v, 0), 1.01), 2 + s->index % 2)")],
], ids=["16 draws", "32 draws"])
def test_a_fixed_loop_is_vectorised_with_the_same_bits(changes):
    model = write_sde(*changes)
    assert loops(model) == [("vectorised", "initial, move, log_potential")]
    assert_as_released(model)


def test_a_count_of_draws_that_grows_reads_no_stale_ones():
    assert_as_released(write_sde(("k < N", "k < N - 1 + s->index % 24")))


@needs_vector_math
@pytest.mark.parametrize("change, reason", [
    (("shoal_normal(r)", "shoal_draw_poisson(r, 1)"), "it calls shoal_draw_poisson at line 9"),
    (("k < N", "k < s->index"), "its own loop at line 8 is not unrolled"),
])
def test_the_reason_for_a_scalar_loop_is_given(change, reason):
    vectorised, scalar = loops(write_sde(change))
    assert vectorised == ("vectorised", "initial, log_potential")
    assert scalar[0] == "not vectorised" and scalar[1].startswith("move") and reason in scalar[1]


def test_nothing_is_claimed_of_an_object_built_by_hand():
    subprocess.run(["cc", "-fPIC", "-shared", "-I", SOURCE / "include", write_sde(), "-o", "m.so"],
                   check=True)
    [(heading, detail)] = loops("m.so")
    assert heading == "vector loops" and detail.startswith("not known")
