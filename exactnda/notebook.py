"""Results as HTML tables, for display in a notebook."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from exactnda.support.html import html_table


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
        ("verdict", result["verdict"]),
    ]
    return html_table(machine["name"], (), rows)
