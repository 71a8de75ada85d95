"""``exactnda list`` and ``exactnda suite``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from exactnda.bulk.suite import SuiteRow, run_suite
from exactnda.cli.exit_codes import INTERRUPTED
from exactnda.cli.options import AsJson, Output, option
from exactnda.cli.output import emit, emit_json, progress_bar
from exactnda.formats.catalog import catalog_names
from exactnda.formats.loading import load
from exactnda.support.errors import InputError
from exactnda.support.files import require_outputs
from exactnda.support.terminal import columns
from exactnda.verification.certificate import write_certificate


def list_catalog(json: AsJson = False, output: Output = None) -> None:
    """List the bundled machines. With --json, also their sources."""
    require_outputs([output])
    entries = [
        {
            "name": d.name,
            "class": d.machine.kind,
            "description": d.description,
            "source": d.source,
            "notes": list(d.assumptions),
        }
        for d in (load(f"catalog:{name}") for name in catalog_names())
    ]
    if json:
        emit_json(entries, output)
    else:
        keys = ("name", "class", "description")
        emit(columns([keys, *([str(entry[key]) for key in keys] for entry in entries)]), output)


def suite(
    quick: Annotated[bool, option("--quick", None, "Only the runs that take moments.")] = False,
    long: Annotated[bool, option("--long", None, "Also the runs of more than 50 million steps.")] = False,
    certificates: Annotated[str | None, option("--certificates", "FOLDER", "Write a certificate for each row.")] = None,
    json: AsJson = False,
    output: Output = None,
) -> int:
    """Certify the catalog, and compare with the known figures."""
    if quick and long:
        raise InputError("choose --quick or --long, not both")
    require_outputs([output])
    if certificates is not None:
        try:
            Path(certificates).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot be used as a folder: {error.strerror}", file=certificates) from None
    rows: list[SuiteRow] = []
    finished = False
    try:
        with progress_bar() as progress:
            for row in run_suite("quick" if quick else "long" if long else "default", progress):
                rows.append(row)
                if certificates is not None:
                    write_certificate(row.result, Path(certificates) / f"{row.slug}.json")
        finished = True
    except KeyboardInterrupt:
        output = None
    passed = sum(not row.misses for row in rows)
    if json:
        content = {"ok": finished and passed == len(rows), "interrupted": not finished}
        emit_json({**content, "rows": [row.to_json() for row in rows]}, output)
    else:
        summary = f"{passed} of {len(rows)} rows are certified and give their known figures"
        if any(row.result.replay.engine == "leap" for row in rows):
            summary += " (in a row that leaps, most steps follow from the proof)"
        ending = f"\n{summary}{'.' if finished else '; interrupted.'}\n"
        emit(_table(rows) + ending, output)
    return int(passed < len(rows)) if finished else INTERRUPTED


def _table(rows: list[SuiteRow]) -> str:
    lines = [
        ["machine", "run", "units", "steps", "non-blank", "outcome", "engine", "seconds", "verdict", "known figures"]
    ]
    for row in rows:
        found = row.figures
        lines.append(
            [
                row.name,
                row.run.name,
                *("" if found[key] is None else f"{found[key]:,}" for key in ("units", "steps", "nonblank")),
                found["outcome"],
                row.result.replay.engine,
                f"{row.milliseconds / 1000:.1f}",
                row.result.verdict,
                "MISS: " + "; ".join(row.misses) if row.misses else "match",
            ]
        )
    return columns(lines, right={2, 3, 4, 7})
