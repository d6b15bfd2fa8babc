"""Prints, joined by colons, the folders of libraries that the loader may not search by itself.

Usage: folders.py [WORD...]
A word is one or more linker flags, of which -L names a folder. Only libcsv has no flags of its
own, so its folder is looked for in LIBRARY_PATH, whose others may hold stubs that must not be run.
"""
import os
import re
import shlex
import sys

SYSTEM = re.compile(r"(/usr)?/lib(64)?(/[^/]+-linux-gnu)?")


def main(words: list[str]) -> None:
    flags = [flag for word in words for flag in shlex.split(word)]
    named = [flag[2:] or after for flag, after in zip(flags, [*flags[1:], ""]) if flag[:2] == "-L"]
    named += [folder for folder in os.environ.get("LIBRARY_PATH", "").split(":")
              if os.path.exists(os.path.join(folder, "libcsv.so"))]
    folders = [os.path.abspath(folder) for folder in named if os.path.isdir(folder)]
    print(":".join(folder for folder in dict.fromkeys(folders) if not SYSTEM.fullmatch(folder)))


if __name__ == "__main__":
    main(sys.argv[1:])
