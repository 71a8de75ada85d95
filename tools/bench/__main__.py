"""Print the chosen sections as Markdown tables. Exits 1 if a target is missed."""

from __future__ import annotations

import argparse
import platform
import sys
import tempfile
from pathlib import Path

from exactnda.support.workers import available_cores
from tools.bench.sections import SECTIONS


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/benchmark", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)}; default all")
    chosen = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(chosen) - SECTIONS.keys():
        parser.error(f"unknown section {min(unknown)}; choose from {', '.join(SECTIONS)}")
    print(f"{platform.system()} {platform.machine()}, {available_cores()} cores, Python {platform.python_version()}")
    missed = False
    for name in chosen:
        print(f"\n### {name}\n\n| what | measured | target |\n| --- | --- | --- |", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            for row in SECTIONS[name](Path(folder)):
                missed |= row.met is False
                print(f"| {row.what} | {row.measured} | {row.target}{' **missed**' * (row.met is False)} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
