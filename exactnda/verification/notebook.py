"""Results as HTML tables, for display in a notebook."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from exactnda.support.html import html_table
from exactnda.verification.scenes import Scene


def verification_html(result: Mapping[str, Any]) -> str:
    """The main fields of ``verify --json`` as a table."""
    proof, replay, machine = result["proof"], result["replay"], result["understood"]
    rows = [
        ("machine", machine["description"]),
        ("network", f"{result['units']:,} units, {result['encoding']} encoding"),
        ("proof", f"{proof['verdict']}, on {proof['cells']:,} cells"),
        *([("reason", proof["reason"])] if proof["reason"] else []),
        ("steps replayed", f"{replay['steps']:,}"),
        ("mismatch", f"at step {replay['mismatch']['step']:,}") if replay["mismatch"] else ("run", replay["outcome"]),
        *([("state", replay["state"])] if replay["state"] else []),
        *(("note", caveat) for caveat in result.get("outside_claim", ())),
        ("verdict", result["verdict"]),
    ]
    return html_table(machine["name"], (), rows)


def trace_html(scenes: Sequence[Scene], count: int) -> str:
    """The first scenes of a trace of `count`."""
    names = [strip.name for scene in scenes[:1] for strip in scene.strips]
    rows = [
        (
            str(s.step),
            s.state,
            *(strip.text() for strip in s.strips),
            "; ".join(s.rules),
            s.point,
            "✓" if s.agree else "✗",
        )
        for s in scenes
    ]
    caption = "Trace" if len(scenes) == count else f"Trace: the first {len(scenes):,} of {count:,} rows"
    return html_table(caption, ("step", "state", *names, "next rule", "point", "levels agree"), rows)
