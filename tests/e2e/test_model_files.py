"""Users' model files: compiling, caching, prebuilt objects, and what goes wrong."""
import contextlib
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from harness import SHOAL, SOURCE, Job, refusal, run, start, write_csv

TINY = """#include <shoal/model.h>
#include "parts/outer.h"
static void initial(const shoal_step *s, shoal_random *r, double *x) { x[0] = START; }
static void move(const shoal_step *s, shoal_random *r, const double *p, double *x) { x[0] = *p; }
static double log_potential(const shoal_step *s, const double *p, const double *x) { return 0; }
static void observe(const shoal_step *s, shoal_random *r, const double *p, const double *x,
                    double *y) { y[0] = x[0]; }
SHOAL_MODEL(.name = "tiny", .states = {"x"}, .initial = initial, .move = move,
            .log_potential = log_potential, .observe = observe);
"""
SIMULATE = ["simulate", "--steps", "1", "--seed", "1", "--out", "-"]
NO_COMPILER = {"SHOAL_CC": "/no/such/compiler"}


def write_tiny(path="tiny.c", value=1, text=TINY):
    """The model starts at `value`, which a header two includes away holds."""
    parts = Path(path).parent / "parts"
    parts.mkdir(parents=True, exist_ok=True)
    (parts / "outer.h").write_text('  # /* odd but legal */ include "inner.h"\n')
    (parts / "inner.h").write_text(f"#define START {value}\n")
    Path(path).write_text(text)
    return path


def start_of(model, **settings):
    done = run(*SIMULATE, f"--model={model}", **settings)
    return float(done.stdout.splitlines()[1].split(",")[1])


@pytest.fixture(autouse=True)
def compilations(workspace, monkeypatch):
    """Gives the test its own cache and scratch folder, and counts the runs of the compiler."""
    wrapper = workspace / "counting cc"
    wrapper.write_text('#!/bin/sh\ncase "$*" in *-shared*) echo >>"$0.log"; esac\n'
                       'exec gcc "$@" -O0\n')
    wrapper.chmod(0o755)
    log = workspace / "counting cc.log"
    log.touch()
    (workspace / "scratch").mkdir()
    monkeypatch.setenv("SHOAL_CC", str(wrapper))
    monkeypatch.setenv("SHOAL_CACHE", str(workspace / "cache"))
    monkeypatch.setenv("TMPDIR", str(workspace / "scratch"))
    yield lambda: len(log.read_text())
    assert not list((workspace / "scratch").glob("shoal-*"))


def test_many_jobs_and_ranks_compile_once(compilations):
    write_tiny(value=7)
    with contextlib.ExitStack() as stack:
        jobs = [stack.enter_context(start(*SIMULATE, "--model", "tiny.c", ranks=ranks))
                for ranks in (3, 1, 1, 1, 1, 1)]
        assert {job.finish().stdout for job in jobs} == {"time,y,true_x\n1,7,7\n"}
    assert compilations() == 1
    assert [entry.suffix for entry in Path("cache").iterdir()] == [".model"]


def test_the_cache_follows_contents_and_compiler(compilations):
    assert start_of(write_tiny(value=1)) == 1
    assert start_of(write_tiny("elsewhere/copy.c", value=1)) == 1
    assert start_of("tiny.c", env=NO_COMPILER) == 1
    assert compilations() == 1

    before = Path("parts/inner.h").stat()
    write_tiny(value=2)
    os.utime("parts/inner.h", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert start_of("tiny.c") == 2
    os.utime("counting cc", (1, 1))
    assert start_of("tiny.c") == 2
    assert compilations() == 3


def test_a_damaged_or_exposed_entry_is_made_again(compilations):
    start_of(write_tiny())
    [entry] = Path("cache").iterdir()
    whole = entry.read_bytes()
    for damaged in (whole[:5000], whole[:900] + bytes([whole[900] ^ 1]) + whole[901:]):
        entry.write_bytes(damaged)
        assert start_of("tiny.c") == 1
    entry.chmod(0o666)
    assert start_of("tiny.c") == 1
    assert compilations() == 4


def test_a_cache_that_others_can_write_is_refused(compilations):
    Path("cache").mkdir()
    Path("cache").chmod(0o777)
    assert "other users can write" in refusal("models", write_tiny(), ranks=2)
    assert compilations() == 0


def test_no_cache_is_needed():
    write_tiny()
    assert start_of("tiny.c", env={"SHOAL_CACHE": "tiny.c/cannot be made"}) == 1


def test_only_the_first_rank_needs_files(workspace):
    """The other rank has another folder, no cache and no compiler, as on a diskless node."""
    write_tiny(value=3)
    words = [SHOAL, *SIMULATE, "--model", "tiny.c"]
    with Job(["mpirun", "-n", "1", *words, ":", "-n", "1", "-wdir", workspace / "scratch",
              "env", "SHOAL_CACHE=unused", "SHOAL_CC=/no/such/compiler", *words]) as job:
        assert job.finish().stdout.endswith("1,3,3\n")
    assert not Path("scratch/unused").exists()


@pytest.mark.parametrize("name", ["a b/it's \"$(touch made)\";`touch made`%s.c", "-ofile.c", "é.c"])
def test_names_stay_text(name):
    assert start_of(write_tiny(name, value=4)) == 4
    assert not list(Path().rglob("made"))


def test_a_prebuilt_model_needs_no_compiler():
    run("build-model", write_tiny(value=5), ranks=2)
    shutil.rmtree("cache")
    assert "build-model" in refusal("models", "tiny.c", env=NO_COMPILER)
    assert start_of("tiny.so", ranks=2, env=NO_COMPILER) == 5

    whole = Path("tiny.so").read_bytes()
    for broken in (whole[:len(whole) // 2], b"", b"not an object\n" * 20):
        Path("broken.so").write_bytes(broken)
        assert "not a whole shared object" in refusal("models", "broken.so")
    assert "must end in .c" in refusal("build-model", "tiny.c", "--out", "tiny.c")
    assert "cannot write" in refusal("build-model", "tiny.c", "--out", "no/tiny.so", status=1)


def test_resume_refuses_a_changed_include_without_compiling_it(compilations):
    run("filter", "--model", write_tiny(value=1), "--data", write_csv("y.csv", y=[1, 2, 3]),
        "--particles", 2, "--checkpoint", "c.h5", "--stop-after", 1, status=75)
    write_tiny(value=2)
    assert "differs" in refusal("resume", "c.h5")
    assert compilations() == 1
    write_tiny(value=1)
    run("resume", "c.h5")


def test_another_abi_is_refused():
    Path("old.c").write_text("unsigned shoal_file_model = 99;\n")
    subprocess.run(["gcc", "-shared", "-fPIC", "old.c", "-o", "old.so"], check=True)
    assert "ABI version 99" in refusal("models", "old.so", ranks=2)


def test_compiler_errors_are_shown_once():
    write_tiny(text=TINY.replace("return 0;", "return undeclared_name;"))
    message = refusal("models", "tiny.c", ranks=3)
    assert "tiny.c:5:" in message and "undeclared_name" in message
    assert message == refusal("models", "tiny.c")
    assert not list(Path("cache").iterdir())


@pytest.mark.parametrize("old, new, words", [
    ("return 0;", "return misspelt(1);", "misspelt"),
    ("return 0;", "", "return"),
    ("return 0;", "double absent(void); return absent();", "undefined symbol: absent"),
    (".move = move", ".move = initial", "incompatible"),
    (".move = move,", "", "needs all of .initial, .move"),
    ("SHOAL_MODEL(", "SHOAL_NAMED_MODEL(other, ", "defines no model"),
    ('#include "parts/outer.h"', "#include NAME", "name the file in quotes"),
])
def test_mistakes_are_named(old, new, words):
    assert words in refusal("models", write_tiny(text=TINY.replace(old, new)))


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf16_is_named(encoding):
    Path(write_tiny()).write_text("\ufeff" + TINY, encoding=encoding)
    assert "save it as UTF-8" in refusal("models", "tiny.c")


@pytest.mark.parametrize("body, ending", [
    ("double *volatile nowhere = 0; x[0] = *nowhere;", signal.SIGSEGV),
    ("volatile char huge[1 << 30]; huge[0] = 1; x[0] = huge[0];", signal.SIGSEGV),
    ("__builtin_abort();", signal.SIGABRT),
])
def test_a_crash_points_to_the_model_and_keeps_its_signal(body, ending):
    write_tiny(text=TINY.replace("x[0] = START;", body))
    limited = ["sh", "-c", 'ulimit -c 0; ulimit -s 4096; exec "$@"', "sh"]
    with Job([*limited, SHOAL, *SIMULATE, "--model", "tiny.c"]) as job:
        assert job.finish(-ending).stderr.count("If the model is your own") == 1


def test_what_is_not_a_file_is_refused():
    os.mkfifo("pipe.c")
    Path("folder.so").mkdir()
    assert "not a regular file" in refusal("models", "pipe.c")
    assert "not a regular file" in refusal("models", "folder.so")
    assert "No such file" in refusal("models", "absent.c", ranks=2)


def compile_by_hand(*flags):
    return subprocess.run(["gcc", *flags, "-S", "-o", "-", "-I", SOURCE / "include",
                           SOURCE / "jobs/models/auxiliary.c"], capture_output=True, text=True)


def test_a_build_by_hand_keeps_the_arithmetic_exact():
    assert "remove -ffast-math" in compile_by_hand("-ffast-math").stderr
    fused_by_default = compile_by_hand("-std=gnu11", "-O2")
    assert fused_by_default.returncode == 0 and "fmadd" not in fused_by_default.stdout
