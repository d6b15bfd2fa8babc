"""Packs shoal-plot into one file that Python runs, so that it works wherever it is copied.

Usage: pack_plot.py OUTPUT SCRIPT MODULE...
"""
import sys
from pathlib import Path
from zipfile import ZipFile, ZipInfo


def main() -> None:
    output, script, *modules = map(Path, sys.argv[1:])
    output.write_bytes(script.read_bytes().splitlines(keepends=True)[0])
    with ZipFile(output, "a") as archive:
        archive.writestr(ZipInfo("__main__.py"), script.read_bytes())
        for module in modules:
            archive.writestr(ZipInfo(f"{module.parent.name}/{module.name}"), module.read_bytes())
    output.chmod(0o755)


if __name__ == "__main__":
    main()
