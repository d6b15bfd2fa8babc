"""Today's build against the digests that release 1.0 made of the cases in pins.py. If one of these
fails, users' numbers, files or programs have been broken: mend the code, never the fixture.

`tests/fixtures/record --show CASE BUILD` prints the text behind a case's digests, to compare with
that of a build of the release.
"""
import json
import re
import shutil
from pathlib import Path

import pins
import pytest
from harness import SOURCE, code_paths, run
from pins import RELEASE

RECORD = json.loads((RELEASE / "digests.json").read_text())
RECORDED = RECORD["cases"]

needs_fma = pytest.mark.skipif("avx2" not in code_paths(),
                               reason="the last bits differ without AVX2 and FMA")


@pytest.fixture(autouse=True)
def inputs(workspace):
    pins.copy_inputs()


def differing(case, parts, ignored=()):
    ours, theirs = pins.digests(parts), RECORDED[case]
    return sorted(name for name in {*ours, *theirs} - {*ignored}
                  if ours.get(name) != theirs.get(name))


def assert_released(case, parts, ignored=()):
    changed = differing(case, parts, ignored)
    assert not changed, f"'{case}' differs from release 1.0 in: {', '.join(changed)}"


def assert_program_released(cases, *kinds):
    assert sorted(cases) == sorted(case for case in RECORDED if case.startswith(kinds))
    changed = [f"'{case}' differs from release 1.0 in: {', '.join(names)}"
               for case, parts in cases.items() if (names := differing(case, parts))]
    assert not changed, "\n".join(changed)


@needs_fma
@pytest.mark.parametrize("case", pins.CASES)
def test_the_command(case):
    assert_released(case, pins.CASES[case]())


@needs_fma
@pytest.mark.parametrize("headers", [SOURCE, RELEASE], ids=["today's headers", "released headers"])
def test_distributions_and_functions(headers):
    laws = pins.build_laws(headers / "include")
    assert_program_released(pins.program_cases(laws), "law ", "function ")


@needs_fma
@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("name", pins.CHECKPOINTS)
def test_a_released_checkpoint_finishes_with_the_released_result(name, ranks):
    for path in (RELEASE / "checkpoints").glob(f"{name}.*"):
        shutil.copyfile(path, path.name)
    model = re.findall(r"--model \S+\.c", pins.CHECKPOINTS[name][0])
    run("resume", f"{name}.h5", *" ".join(model).split(), "--out", "result.h5", ranks=ranks)
    assert_released(f"unbroken {name}", pins.file_parts("result.h5"), ignored=["json"])


@needs_fma
@pytest.mark.parametrize("model, case, line", [
    ("conjugate", "unbroken user-gibbs", pins.CHECKPOINTS["user-gibbs"][0]),
    ("ahead", "unbroken user-backward", pins.CHECKPOINTS["user-backward"][0]),
    ("guided", "path ancestor guided", f"smooth {pins.PATH_OPTIONS['guided']} {pins.CHAIN}"),
], ids=["conjugate", "ahead", "guided"])
def test_a_model_object_built_against_the_released_headers(model, case, line, monkeypatch):
    pins.build_model(model, RELEASE / "include")
    Path(f"{model}.c").unlink()
    for path in code_paths():
        monkeypatch.setenv("SHOAL_ISA", path)
        parts = pins.result(line.replace(f"{model}.c", f"{model}.so"))
        # The attributes hold the digest of the model's file.
        assert_released(case, parts, ignored={"attributes", *parts.keys() - RECORDED[case].keys()})


def test_a_released_model_object_searches_as_a_new_one_does(monkeypatch):
    """It lacks the loops for particles with their own parameters, and runs one at a time."""
    line = (f"mle {pins.PATH_OPTIONS['guided'].replace('guided.c', 'guided.so')} --seed 1 "
            "--particles 50 --estimate q --estimate r --starts 2 --iterations 3 --json")
    found = []
    for headers in RELEASE, SOURCE:
        pins.build_model("guided", headers / "include")
        for path in code_paths():
            monkeypatch.setenv("SHOAL_ISA", path)
            report = json.loads(run(*line.split()).stdout)
            found.append((report["estimates"], report["log_likelihood"]))
    assert all(each == found[0] for each in found)


@needs_fma
def test_a_program_built_against_the_released_headers(workspace, monkeypatch):
    client = pins.build_client()
    for ranks in 1, 3:
        (workspace / str(ranks)).mkdir()
        monkeypatch.chdir(workspace / str(ranks))
        pins.copy_inputs()
        assert_program_released(pins.program_cases(client, ranks), "client ")


def test_nothing_released_is_gone():
    for kind, names in pins.registries().items():
        assert not set(RECORD[kind]) - set(names), kind


def test_everything_released_is_pinned():
    wanted = [f"scheme {scheme} {use}" for scheme in RECORD["schemes"]
              for use in ("filter", "trace", "ancestor")]
    wanted += [f"model {model} {use}" for model in RECORD["models"]
               for use in ("simulate", "filter", "smooth")]
    assert not set(wanted) - set(pins.CASES)
    programs = ("law ", "function ", "client ")
    assert sorted(pins.CASES) == sorted(case for case in RECORDED if not case.startswith(programs))

    headers = "".join((RELEASE / "include" / "shoal" / name).read_text()
                      for name in ("distributions.h", "vector_math.h"))
    declared = {f"law {name}" for name in re.findall(r"shoal_draw_(\w+)\(", headers)}
    declared |= {f"function {name}" for name in re.findall(r"WISE double shoal_(\w+)\(", headers)}
    assert declared == {case.split("(")[0] for case in RECORDED if case.startswith(programs[:2])}
