"""``exactnda check``."""

from __future__ import annotations

import os
from typing import Annotated

import typer

from exactnda.cli.options import option


def check(
    certificate: Annotated[
        str,
        typer.Argument(
            metavar="CERTIFICATE|FOLDER", help="Written by verify --certificate, or by export --format coq."
        ),
    ],
    megabytes: Annotated[int | None, option("--max-megabytes", "N", "Limit on the size of the file.")] = None,
    depth: Annotated[int | None, option("--max-depth", "N", "Limit on the nesting of the JSON.")] = None,
    digits: Annotated[int | None, option("--max-digits", "N", "Limit on the length of one number.")] = None,
    steps: Annotated[int | None, option("--max-steps", "N", "Limit on the claimed steps.")] = None,
    work: Annotated[int | None, option("--max-work", "N", "Limit on the look-ups made in following runs.")] = None,
    symbols: Annotated[int | None, option("--max-symbols", "N", "Limit on the symbols held during a run.")] = None,
    cells: Annotated[int | None, option("--max-cells", "N", "Limit on the cells beyond one for each unit.")] = None,
    cuts: Annotated[int | None, option("--max-cuts", "N", "Limit on the work inside cells.")] = None,
    seconds: Annotated[int | None, option("--max-seconds", "N", "Limit on Coq's time, for a folder.")] = None,
) -> int:
    """Run the independent checker on a certificate, or Coq on a folder: 0 holds, 1 does not, 2 malformed."""
    if os.path.isdir(certificate):
        return _check_folder(certificate, seconds, megabytes)
    from exactnda import checker

    limits = zip(checker.LIMITS, (megabytes, depth, digits, steps, work, symbols, cells, cuts), strict=True)
    return checker.main([*(f"--max-{name}={value}" for name, value in limits if value is not None), "--", certificate])


def _check_folder(folder: str, seconds: int | None, megabytes: int | None) -> int:
    from exactnda.verification.coq.proving import prove_folder

    limits = {"max_seconds": seconds, "max_megabytes": megabytes}
    verdict, lines = prove_folder(folder, **{name: value for name, value in limits.items() if value is not None})
    if verdict == "proved":
        print("PROVED by Coq, with no axiom.", *lines, sep="\n")
        return 0
    if verdict == "undecided":
        print("undecided:", *lines)
        return 3
    print("not proved.", *lines)
    print(
        "This is no refutation: Coq's checker also says no where a unit switches inside a cell and does no harm. "
        "`exactnda verify` decides that, and gives a counterexample if there is one."
    )
    return 1
