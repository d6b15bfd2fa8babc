"""What is refused or warned of when a model in C is compiled and loaded."""
import shutil
import subprocess
from pathlib import Path

import pytest
from harness import SOURCE, refusal, run, run_json, write_csv

FAULTS = SOURCE / "tests/faults"
COMPILERS = [pytest.param(name, marks=pytest.mark.skipif(not shutil.which(name), reason="absent"))
             for name in ("gcc", "clang")]
MODEL = """#include <shoal/model.h>
#include <stdlib.h>
static void initial(const shoal_step *s, shoal_random *r, double *x) {{ x[0] = 0; }}
static void move(const shoal_step *s, shoal_random *r, const double *p, double *x) {{
  x[0] = p[0];
  {move}
}}
static double weigh(const shoal_step *s, const double *p, const double *x) {{ return {weight}; }}
SHOAL_MODEL(.name = "m", .initial = initial, .move = move, .log_potential = weigh, {members});
"""
ONE_OF_EACH = {"states": '"x"', "observations": '"y"', "covariates": '"z"',
               "parameters": '{"a", 1, SHOAL_REAL}'}


def write_model(move="", weight="x[0]", path="m.c", **lists):
    members = ", ".join(f".{name} = {{{entries}}}"
                        for name, entries in {"states": '"x"', **lists}.items())
    Path(path).write_text(MODEL.format(move=move, weight=weight, members=members))
    return path


def entries(kind, count):
    entry = '{{"b{0}", {0}, SHOAL_REAL}}' if kind == "parameters" else '"b{0}"'
    return ", ".join(entry.format(k) for k in range(count))


def by_hand(compiler, model, *flags, headers=SOURCE / "include"):
    return subprocess.run([compiler, *flags, "-fPIC", "-shared", "-I", headers, model, "-o",
                           "m.so"], capture_output=True, text=True)


@pytest.mark.parametrize("compiler", COMPILERS)
def test_a_33rd_parameter_is_refused(compiler):
    message = refusal("filter", "--model", FAULTS / "models/many.c", "--data",
                      FAULTS / "models/many.csv", ranks=2, env={"SHOAL_CC": compiler})
    assert ".parameters has more than 32 entries" in message


def test_a_32nd_parameter_is_used():
    write_model(weight="shoal_normal_logpdf(s->y[0], s->parameter[31], 1)",
                parameters=entries("parameters", 32))
    result = run_json("filter", "--model", "m.c", "--data", write_csv("y.csv", y=[31]))
    assert result["log_likelihood"] == pytest.approx(-0.9189385332046727)


@pytest.mark.parametrize("kind", ["states", "observations", "covariates", "conjugate"])
def test_each_list_has_the_limit(kind):
    message = refusal("models", write_model(**{kind: entries(kind, 40)}))
    assert f".{kind} has more than 32 entries" in message


@pytest.mark.parametrize("compiler", COMPILERS)
@pytest.mark.parametrize("level", ["-O0", "-O1"])
def test_the_limit_holds_in_a_build_by_hand(compiler, level):
    assert by_hand(compiler, write_model(states=entries("states", 32)), level).stderr == ""
    done = by_hand(compiler, write_model(states=entries("states", 33)), level)
    assert done.returncode != 0
    assert "more than 32 entries" in done.stderr or "error: excess elements" in done.stderr


@pytest.mark.parametrize("lists, words", [
    ({"states": f'"{"x" * 64}"'}, "at most 63"),
    ({"covariates": '"a", [2] = "c"'}, "covariate 2 has no name"),
    ({"parameters": '[1] = {"b", 1, SHOAL_REAL}'}, "parameter 1 has no name"),
])
def test_names_are_held_to_their_rules(lists, words):
    assert words in refusal("models", write_model(**lists))


def test_draws_have_a_limit():
    write_model(move="r->normal.taken = 1 << 30; x[0] = shoal_normal(r);")
    assert "NaN" in refusal("filter", "--model", "m.c", "--data", write_csv("y.csv", y=[1, 2]),
                            "--particles", 4, ranks=2, status=1)


@pytest.mark.parametrize("move, words", [
    ("x[1] = 0;", "subscript 1"),
    ("x[0] = p[1];", "subscript 1"),
    ("x[0] = s->parameter[1];", "subscript 1"),
    ("x[0] = s->y[1] + s->covariate[0];", "subscript 1"),
    ("x[0] = s->covariate[2];", "subscript 2"),
    ("double mean; x[0] = shoal_draw_normal(r, mean, 1);", "'mean' is used uninitialized"),
])
def test_what_is_certainly_wrong_is_an_error(move, words):
    message = refusal("models", write_model(move, **ONE_OF_EACH))
    assert message.count("m.c:6: error:") == 1 and words in message


def test_a_column_that_the_table_lacks_is_not_made_up():
    write_model(weight="s->y[1]")
    assert "NaN" in refusal("filter", "--model", "m.c", "--data", write_csv("y.csv", y=[1]),
                            status=1)


@pytest.mark.parametrize("compiler", COMPILERS)
def test_warnings_are_shown_once_wherever_the_object_comes_from(compiler, monkeypatch):
    monkeypatch.setenv("SHOAL_CC", compiler)
    built = run("build-model", write_model("x[0] = abs(p[0]);")).stderr
    [warning] = [line for line in built.splitlines() if "warning" in line]
    assert "at line 6: using integer absolute value" in warning
    Path("m.c").rename("moved.C")
    monkeypatch.setenv("SHOAL_CC", "/no/such/compiler")
    for model, ranks in ("moved.C", 2), ("m.so", 1):
        done = run("filter", "--model", model, "--data", write_csv("y.csv", y=[1, 2]), "--quiet",
                   ranks=ranks)
        assert done.stderr == warning + "\n"


def test_endings_may_be_in_capitals():
    assert run("models", write_model("int class = 1; x[0] = class;", path="M.C")).stderr == ""
    run("new-model", "OWN.SHOAL")
    assert run_json("models", "OWN.SHOAL")["models"][0]["name"] == "OWN"
