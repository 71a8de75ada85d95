"""Several machines in one table."""

from __future__ import annotations

from collections.abc import Sequence

from exactnda.formats.summary import summarize
from exactnda.network.compact.wiring import LAYERS as COMPACT_LAYERS
from exactnda.reports.census import LAYERS, in_order
from exactnda.reports.sections import ENCODING_NAMES, RNN_NOTE, H, Subject
from exactnda.reports.tables.model import Math, Row, Table, short_name

LABEL = "tab:comparison"
LAYER_NOTE = "MCL, BSL and LTL are the machine configuration, branch selection and linear transformation layers."


def comparison(subjects: Sequence[Subject], names: Sequence[str] = ()) -> Table:
    """One row for each machine, under the given names or else its own."""
    short = [short_name(subject.name) for subject in subjects]
    names = names or [name if short.count(name) == 1 else s.name for s, name in zip(subjects, short, strict=True)]
    compact = [subject for subject in subjects if subject.built.kind == "compact"]
    shown = {layer for s in compact for layer in s.census.layers if layer in (*LAYERS, *COMPACT_LAYERS)}
    layers = in_order(shown if len(compact) == len(subjects) else {*shown, *LAYERS})
    rnn = {"rnn_units": "RNN units", "rnn_ticks": "RNN ticks"} if any(s.rnn for s in subjects) else {}
    rows: list[Row] = []
    for subject, name in zip(subjects, names, strict=True):
        census, document = subject.census, subject.result.document
        summary = summarize(document)
        machine = len(summary["states"]) or None, len(summary["symbols"])
        units = (
            census.units,
            *(census.layers.get(layer, 0) for layer in layers),
            document.published.get("units") or None,
        )
        weights = census.synapses, len(census.values), *(subject.rnn or (None,) * len(rnn)), subject.network.h
        rows.append((name, *machine, *units, *weights, subject.result.verdict))
    columns: dict[str, str | Math] = {"machine": "Machine", "states": "States", "symbols": "Symbols", "units": "Units"}
    columns |= {layer: layer for layer in layers}
    columns |= {"published": "Publ. units", "synapses": "Synapses", "distinct_weights": "Distinct weights", **rnn}
    columns |= {"h": H, "verdict": "Verdict"}
    notes = [
        *(
            f"{ENCODING_NAMES[kind].capitalize()} encoding."
            for kind in sorted({s.built.encoding.kind for s in subjects})
        ),
        "States include those that only halt, and symbols the blank.",
        *([LAYER_NOTE] if "BSL" in layers else []),
        *([RNN_NOTE] if rnn else []),
        *_remarks(subjects, names),
    ]
    return Table("comparison", None, "Networks compared", columns, rows, notes, label=LABEL)


def _remarks(subjects: Sequence[Subject], names: Sequence[str]) -> list[str]:
    """What holds for single machines only."""
    notes = []
    for subject, name in zip(subjects, names, strict=True):
        known = subject.result.document.published
        notes += [f"{name}: {other['units']:,} units in {other['source']}." for other in known.get("others", ())]
        notes += [f"{name}: {known['note']}"] if known.get("note") else []
    if any(s.built.encoding.kind != "goedel" and s.published() for s in subjects):
        notes.append("The published counts are for the Gödel encoding.")
    if compact := [name for s, name in zip(subjects, names, strict=True) if s.built.kind == "compact"]:
        which = "" if len(compact) == len(subjects) else f" for {', '.join(compact)}"
        notes.append(f"Compact construction{which}, which has no h. Published counts are for the paper's construction.")
    return notes
