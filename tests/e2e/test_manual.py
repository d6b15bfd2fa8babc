"""Runs the examples of each page of the manual, in order, in a folder of their own.

A block fenced as `sh` is run; one whose fence has `file=NAME` is saved under that name.
"""
import re
import shutil
import sys
from pathlib import Path

import pytest

from harness import SHOAL, SOURCE
from outside import BUILD, call, path_with

PAGES = [*SOURCE.glob("*.md"), *sorted(SOURCE.glob("docs/**/*.md"))]
FENCED = re.compile(r"^( *)```([^\n]*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


def blocks(page):
    for indent, fence, text in FENCED.findall(page.read_text(encoding="utf-8")):
        yield fence.strip(), re.sub(f"(?m)^{indent}", "", text)


def script_of(page):
    """One script, so that variables and the folder carry over from block to block."""
    for fence, text in blocks(page):
        if saved := re.search(r"\bfile=(\S+)", fence):
            yield f"cat >'{saved[1]}' <<'END_OF_EXAMPLE'\n{text}END_OF_EXAMPLE\n"
        elif fence == "sh":
            yield text


@pytest.fixture
def installed(tmp_path_factory):
    """The environment in which the build looks like an installation."""
    programs = tmp_path_factory.mktemp("bin")
    (programs / "shoal").symlink_to(SHOAL)
    (programs / "shoal-plot").symlink_to(SOURCE / "tools/plot")
    (programs / "python3").symlink_to(sys.executable)
    description = (BUILD / "meson-private/shoal.pc").read_text()
    for name, folder in {"includedir": SOURCE / "include", "libdir": BUILD / "src"}.items():
        (programs / name).symlink_to(folder)
        description = re.sub(f"(?m)^{name}=.*", f"{name}={programs / name}", description)
    (programs / "shoal.pc").write_text(description.replace("Libs:", "Libs: -Wl,-rpath,${libdir}"))
    return {"PATH": path_with(programs), "PKG_CONFIG_PATH": str(programs)}


@pytest.mark.parametrize("page", [page for page in PAGES if any(script_of(page))],
                         ids=lambda page: page.name)
def test_examples_run(page, installed):
    shutil.copytree(SOURCE / "jobs", "jobs")
    Path(".examples").write_text("".join(script_of(page)), encoding="utf-8")
    call("bash", "-ex", ".examples", env=installed)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = FENCED.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", re.sub(r"`[^`\n]*`", "", prose))
    assert not [target for target in targets if not (page.parent / target).exists()]


def test_the_c_in_the_library_page_comes_from_its_example():
    example = (SOURCE / "jobs/library/compare.c").read_text().split()
    quoted = [text for fence, text in blocks(SOURCE / "docs/library.md") if fence == "c"]
    assert quoted
    for text in quoted:
        assert " ".join(text.split()) in " ".join(example)
