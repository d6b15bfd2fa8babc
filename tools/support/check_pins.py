"""Compares what tests/fixtures/release-1.0/laws.c prints with the digests of release 1.0.

Usage: laws | check_pins.py DIGESTS.json
"""
import hashlib
import json
import sys
from pathlib import Path


def main(record: Path) -> int:
    pinned = {(case, part): digest
              for case, parts in json.loads(record.read_text())["cases"].items()
              if case.startswith(("law ", "function ")) for part, digest in parts.items()}
    found = {(case, part): hashlib.sha256(text.encode()).hexdigest()[:10]
             for case, part, text in (line.rstrip("\n").split("\t") for line in sys.stdin)}
    differing = [key for key, digest in pinned.items() if found.get(key) != digest]
    for case, part in differing:
        print(f"differs: {case}, {part}")
    print(f"{len(pinned) - len(differing)} passed, {len(differing)} failed")
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
