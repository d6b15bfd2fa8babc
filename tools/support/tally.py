"""Counts the cases in a Meson test log, inside Check suites and pytest files too.

Usage: tally.py BUILD/meson-logs/testlog.json
"""
import json
import re
import sys
from dataclasses import dataclass, field
from pathlib import Path

CHECK_TOTALS = re.compile(r"^\d+%: Checks: (\d+), Failures: (\d+), Errors: (\d+)$", re.MULTILINE)
PYTEST_TOTALS = re.compile(r"^(\d+ [a-z]+(?:, \d+ [a-z]+)*) in [\d.]+s", re.MULTILINE)
PYTEST_SKIP = re.compile(r"^SKIPPED \[\d+\] \S+?:(?:\d+:)? (.*)$", re.MULTILINE)


@dataclass
class Tally:
    passed: int = 0
    failed: int = 0
    skipped: int = 0
    notes: list[str] = field(default_factory=list)

    def add(self, name: str, result: str, output: str) -> None:
        """Meson's verdict rules: a program that crashes after its last case has still failed."""
        passed, failed, skipped = count_cases(output)
        reasons = list(dict.fromkeys(PYTEST_SKIP.findall(output)))
        if result == "SKIP":
            skipped = max(skipped, 1)
            reasons = reasons or output.strip().splitlines()[-1:] or ["no reason given"]
        elif result in ("OK", "EXPECTEDFAIL"):
            passed, failed = max(passed, 1), 0
        else:
            failed = max(failed, 1)
            self.notes.append(f"failed: {name} ({result.lower()})")
        self.notes += [f"skipped: {name}: {reason}" for reason in reasons]
        self.passed += passed
        self.failed += failed
        self.skipped += skipped


def count_cases(output: str) -> tuple[int, int, int]:
    """Passed, failed and skipped, from the totals that Check or pytest printed."""
    if totals := PYTEST_TOTALS.findall(output):
        counts = {word: int(n) for n, word in re.findall(r"(\d+) ([a-z]+?)s?\b", totals[-1])}
        failed = counts.get("failed", 0) + counts.get("error", 0)
        return counts.get("passed", 0), failed, counts.get("skipped", 0)
    if totals := CHECK_TOTALS.findall(output):
        checks, failures, errors = map(int, totals[0])
        return checks - failures - errors, failures + errors, 0
    return 0, 0, 0


def main(log: Path) -> int:
    tally = Tally()
    for line in log.read_bytes().splitlines():
        test = json.loads(line)
        tally.add(test["name"].removeprefix("shoal:"), test["result"], test.get("stdout", ""))
    for note in tally.notes:
        print(note)
    print(f"{tally.passed} passed, {tally.failed} failed, {tally.skipped} skipped")
    return 1 if tally.failed else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
