"""Writes the man page and the bash completion from what the command says of itself.

Usage: reference.py MAN_TEMPLATE COMPLETION_TEMPLATE SHOAL LIST_NAMES MAN_PAGE COMPLETION
"""
import re
import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

Entries = dict[str, str]  # what each term, such as "--seed S", stands for


@dataclass
class Help:
    usage: str
    about: str
    groups: dict[str, Entries]  # by title
    example: str


def output_of(*command: str) -> str:
    # Under srun, the command would think itself a rank other than the one that prints.
    return subprocess.run(["env", "SHOAL_ALONE=1", *command], check=True, stdout=subprocess.PIPE,
                          encoding="utf-8").stdout


def one_line(text: str) -> str:
    return " ".join(text.split())


def read_entries(text: str) -> Entries:
    """A term is indented by two spaces, and two or more set it off from its meaning."""
    found = re.findall(r"^  (\S.*?)(?:  +|\n +)(\S.*(?:\n   +.*)*)", text, re.MULTILINE)
    return {term: one_line(meaning) for term, meaning in found}


def read_help(*command: str) -> Help:
    usage, *paragraphs = output_of(*command, "--help").strip().split("\n\n")
    page = Help(one_line(usage).removeprefix("Usage: "), "", {}, "")
    for paragraph in paragraphs:
        title, _, body = paragraph.partition(":\n  ")
        if title == "Example":
            page.example = body.replace("\n  ", "\n")
        elif body:
            page.groups.setdefault(title, {}).update(read_entries("  " + body))
        else:
            page.about = one_line(f"{page.about} {paragraph}")
    return page


def read_names(program: str) -> dict[str, Entries]:
    names: dict[str, Entries] = {}
    for line in output_of(program).splitlines():
        kind, name, meaning = line.split("\t")
        names.setdefault(kind, {})[name] = meaning
    return names


def roff(text: str) -> str:
    for plain, escaped in (("\\", r"\e"), ("-", r"\-"), ("'", r"\(aq"), ("^", r"\(ha")):
        text = text.replace(plain, escaped)
    return r"\&" + text


def roff_list(entries: Entries) -> str:
    return "\n".join(f".TP\n\\fB{roff(term)}\\fR\n{roff(meaning)}"
                     for term, meaning in entries.items())


def roff_commands(pages: dict[str, Help]) -> str:
    """Options that several commands share are described once, under the first of them."""
    lines: list[str] = []
    first_use: dict[tuple[str, str], str] = {}
    for name, page in pages.items():
        lines += [f'.SH "SHOAL {name.upper()}"', f"\\fB{roff(page.usage)}\\fR", ".PP",
                  roff(page.about)]
        shared: dict[str, list[str]] = {}
        for title, entries in page.groups.items():
            own = {}
            for term, meaning in entries.items():
                owner = first_use.setdefault((term, meaning), name)
                if owner == name:
                    own[term] = meaning
                else:
                    shared.setdefault(owner, []).append(term.split()[0])
            if own:
                lines += [".SS", roff(title), roff_list(own)]
        for owner, options in shared.items():
            lines += [f'.SS "As for shoal {owner}"', roff(", ".join(options))]
        if page.example:
            lines += [".SS Example", roff(page.example)]
    return "\n".join(lines)


def completion_cases(pages: dict[str, Help]) -> dict[str, str]:
    options: list[str] = []
    values: dict[str, list[str]] = {}
    for name, page in pages.items():
        terms = [term.partition(" ") for entries in page.groups.values() for term in entries]
        words = " ".join([*(option for option, _, _ in terms), "--help"])
        options.append(f"  {name}) options={shlex.quote(words)} ;;")
        for option, _, placeholder in terms:
            if placeholder:
                values.setdefault(placeholder, []).append(f"{name}{option}")
    cases = [f"  {'|'.join(uses)}) expected={shlex.quote(placeholder)} ;;"
             for placeholder, uses in values.items()]
    return {"OPTION_CASES": "\n".join(options), "VALUE_CASES": "\n".join(cases)}


def fill(template: str, target: str, fields: dict[str, str]) -> None:
    text = Path(template).read_text(encoding="utf-8")
    Path(target).write_text(re.sub(r"@([A-Z_]+)@", lambda match: fields[match[1]], text),
                            encoding="utf-8")


def main(man_template: str, completion_template: str, shoal: str, list_names: str,
         man_page: str, completion: str) -> None:
    overview = read_help(shoal)
    pages = {name: read_help(shoal, name) for name in overview.groups["Commands"]}
    names = read_names(list_names)
    fill(man_template, man_page, {
        "VERSION": output_of(shoal, "--version").strip(),
        "ABOUT": roff(overview.about),
        "COMMANDS": roff_list(overview.groups["Commands"]),
        "OPTIONS": roff_list(overview.groups["Options"]),
        "EACH_COMMAND": roff_commands(pages),
        "MODELS": roff_list(names["model"]),
        "SCHEMES": roff_list(names["scheme"]),
        "EXIT_STATUS": roff_list(overview.groups["Exit status"])})
    fill(completion_template, completion, {
        "COMMANDS": " ".join(pages),
        "MODELS": " ".join(names["model"]),
        "SCHEMES": " ".join(re.split(r"[\[:]", name)[0] for name in names["scheme"]),
        **completion_cases(pages)})


if __name__ == "__main__":
    main(*sys.argv[1:])
