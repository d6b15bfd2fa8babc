"""The man page and the bash completion cover all that --help offers."""
import re
from pathlib import Path

import pytest

from harness import run
from outside import BUILD, call

MAN_PAGE = BUILD / "tools/install/shoal.1"
COMPLETION = BUILD / "tools/install/shoal"
COMMANDS = re.findall(r"^  ([a-z][a-z-]+)  ", run("--help").stdout, re.MULTILINE)


def options_of(command):
    return set(re.findall(r"^  (--[a-z-]+)", run(command, "--help").stdout, re.MULTILINE))


def complete(*words):
    script = ('. "$0"; COMP_WORDS=(shoal "$@"); COMP_CWORD=$#; _shoal; '
              'printf "%s\\n" "${COMPREPLY[@]}"')
    done = call("bash", "-c", script, COMPLETION, *words)
    assert not done.stderr
    return set(done.stdout.splitlines()) - {""}


@pytest.fixture(scope="module")
def sections():
    done = call("groff", "-man", "-Tascii", "-ww", "-P-cbou", MAN_PAGE)
    assert not done.stderr
    parts = re.split(r"^([A-Z][A-Z -]+)$", done.stdout, flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2]))


def test_commands_are_listed(sections):
    assert {"filter", "smooth", "fit", "simulate", "resume", "info", "models"} <= set(COMMANDS)
    assert set(COMMANDS) <= set(sections["COMMANDS"].split())
    assert complete("") == {*COMMANDS, "--help", "--version"}


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_covered(command, sections):
    options = options_of(command)
    assert options <= set(re.findall(r"--[a-z-]+", sections[f"SHOAL {command.upper()}"]))
    assert complete(command, "--") == options | {"--help"}


def test_values_are_completed():
    assert complete("smooth", "--path", "") >= {"trace", "backward", "ancestor"}
    assert complete("fit", "--method", "=", "p") == {"pmmh"}
    assert complete("filter", "--resampling", "s") == {"stratified", "systematic"}
    assert complete("filter", "--seed", "") == set()
    Path("line $(of) mine.c").touch()
    Path("line.csv").touch()
    assert complete("filter", "--model", "lin") == {"linear-gaussian", "line $(of) mine.c"}


def test_the_completion_registers_itself():
    assert "-F _shoal shoal" in call("bash", "-c", '. "$0"; complete -p shoal', COMPLETION).stdout
