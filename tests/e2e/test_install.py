"""An installation stands alone, whether it was built from a clone or from a release archive."""
import json
import os
import re
import shlex
import shutil
import tarfile
from pathlib import Path

import pytest

from harness import SOURCE, launcher, run_json
from outside import call

PROJECT = ["meson.build", "meson_options.txt", "docs", "include", "jobs", "src", "tests", "tools"]
NILE = SOURCE / "jobs/nile/nile.csv"
# The user's own Git settings, such as signing and hooks, have no place in a scratch repository.
PLAIN_GIT = {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}


def clone_working_tree(folder):
    """Commits the sources to a new repository, as they may be edited or have none of their own."""
    repository = folder / "origin.git"
    call("git", "init", "-q", "--bare", repository, env=PLAIN_GIT)
    git = ["git", f"--git-dir={repository}", f"--work-tree={SOURCE}", "-c", "user.name=test",
           "-c", "user.email=test@localhost", "-c", f"core.excludesFile={SOURCE}/.gitignore"]
    call(*git, "add", *PROJECT, cwd=SOURCE, env=PLAIN_GIT)
    call(*git, "commit", "-q", "-m", "Snapshot", env=PLAIN_GIT)
    call("git", "clone", "-q", repository, folder / "clone", env=PLAIN_GIT)
    return folder / "clone"


def install(source, prefix, *options):
    """Unoptimised, which is quick to build and must give the same numbers all the same."""
    call("meson", "setup", "--buildtype=plain", "-Dtests=disabled", f"--prefix={prefix}", *options,
         source / "build", source)
    call("meson", "install", "-C", source / "build")


@pytest.fixture(scope="module")
def prefixes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    scratch = folder / "sources"
    clone = clone_working_tree(scratch)
    install(clone, folder / "clone", "--libdir=lib/deeper")

    call("meson", "dist", "--no-tests", "--formats=gztar", "-C", clone / "build", env=PLAIN_GIT)
    (archive,) = (clone / "build/meson-dist").glob("*.tar.gz")
    with tarfile.open(archive) as packed:
        packed.extractall(scratch / "unpacked")
    (unpacked,) = (scratch / "unpacked").iterdir()
    install(unpacked, folder / "the archive")

    shutil.rmtree(scratch)
    return {"clone": folder / "clone", "archive": folder / "the archive"}


@pytest.fixture(params=["clone", "archive"])
def prefix(request, prefixes, monkeypatch):
    monkeypatch.delenv("LD_LIBRARY_PATH", raising=False)
    monkeypatch.setenv("SHOAL_CACHE", str(Path("cache").resolve()))
    return prefixes[request.param]


def pkg_config(prefix, *options):
    (description,) = prefix.rglob("shoal.pc")
    found = call("pkg-config", *options, "shoal", env={"PKG_CONFIG_PATH": str(description.parent)})
    return shlex.split(found.stdout)


def test_every_part_is_installed(prefix):
    for part in ["include/shoal/shoal.h", "include/shoal/model.h", "share/man/man1/shoal.1",
                 "share/bash-completion/completions/shoal", "share/shoal/jobs/srun.sbatch",
                 "share/shoal/jobs/mpirun.sbatch", "share/doc/shoal/docs/install.md"]:
        assert (prefix / part).stat().st_size > 0
    (version,) = pkg_config(prefix, "--modversion")
    assert call(prefix / "bin/shoal", "--version").stdout == f"shoal {version}\n"
    (library,) = prefix.rglob("libshoal.so")
    assert library.resolve().name == f"libshoal.so.{version}"
    assert f"[libshoal.so.{version.split('.')[0]}]" in call("readelf", "-d", library).stdout


def test_the_command_runs_a_users_model_and_plots_it(prefix, walk):
    shutil.copy(prefix / "share/shoal/jobs/models/starter.c", "my.c")
    options = ["filter", *walk(), "--model", "my.c", "--particles", 500, "--seed", 3]
    done = call(*launcher(2), prefix / "bin/shoal", *options, "--json", "--out", "my.h5")
    assert json.loads(done.stdout)["log_likelihood"] == run_json(*options)["log_likelihood"]
    call(prefix / "bin/shoal-plot", "my.h5", "--out", "my.png")
    assert Path("my.png").read_bytes().startswith(b"\x89PNG")


def test_the_command_finds_its_library_after_a_move(prefix):
    moved = Path(shutil.copytree(prefix, Path("moved").resolve(), symlinks=True))
    assert f"=> {moved}/" in call("ldd", moved / "bin/shoal").stdout


def test_an_outside_program_filters_on_its_own_communicators(prefix):
    call("cc", "-std=c11", "-Wall", "-Wextra", "-Werror", "-o", "compare",
         prefix / "share/shoal/jobs/library/compare.c", *pkg_config(prefix, "--cflags", "--libs"))
    printed = dict(re.findall(r"(\S+): log-likelihood (\S+)",
                              call(*launcher(3), "./compare", NILE).stdout))
    assert len(printed) == 2
    for assignments, value in printed.items():
        expected = run_json("filter", "--model", "linear-gaussian", "--set", assignments,
                            "--data", NILE, "--particles", 10000, "--seed", 1)
        assert float(value) == expected["log_likelihood"]


@pytest.mark.parametrize("language", [["cc", "-xc", "-std=c11"], ["c++", "-xc++", "-std=c++17"]])
def test_each_header_compiles_alone(prefixes, language):
    prefix = prefixes["archive"]
    headers = [header.name for header in (prefix / "include/shoal").glob("*.h")
               if header.name != "model.h" or language[0] == "cc"]
    for header in headers:
        Path(header + ".in").write_text(f"#include <shoal/{header}>\ntypedef int not_empty;\n")
    call(*language, "-fsyntax-only", "-Wall", "-Wextra", "-Werror", "-DOMPI_SKIP_MPICXX",
         *pkg_config(prefix, "--cflags"), *(header + ".in" for header in headers))
