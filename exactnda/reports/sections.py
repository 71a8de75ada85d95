"""The tables of a report: those of one machine, and the comparison of several."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

from exactnda.formats.summary import summarize
from exactnda.machines.base import counted
from exactnda.machines.environment import coordinate_name
from exactnda.machines.shift import Cascade, Shift
from exactnda.machines.words import Words, visible
from exactnda.network import Network
from exactnda.network.construction import Construction, construct
from exactnda.network.exchange.rnn.ticks import RNNSize, rnn_size
from exactnda.network.nda import NDA, CascadeNDA
from exactnda.network.paper import count_units
from exactnda.reports.cells import list_cells
from exactnda.reports.census import Census, take_census, unit_formula
from exactnda.reports.tables.model import Cell, Math, Table, TableRow, short_name, spaced
from exactnda.support.errors import InputError
from exactnda.support.options import CONSTRUCTIONS, ConstructionName
from exactnda.verification.names import ENCODING_NAMES, LAYER_ROLES, PAPER_LAYERS, in_order, spell_out
from exactnda.verification.result import Verification

MOST_UNITS = 30_000
"""The most units of a paper's network that is built only to be counted."""

H = Math("h", "h")
RNN_NOTE = "The plain RNN updates all its units at once, and takes so many ticks for one step."


class Subject:
    """One verified machine, and each table that can be made of it."""

    def __init__(self, result: Verification) -> None:
        self.result, self.built, self.network = result, result.construction, result.network
        self.name = result.document.name or "machine"

    @cached_property
    def census(self) -> Census:
        return take_census(self.network)

    @cached_property
    def rnn(self) -> RNNSize | None:
        return rnn_size(self.network)

    def _rnn_rows(self) -> list[TableRow]:
        if self.rnn is None:
            return [("plain RNN", "none: it needs ramps only, as with --encoding dyadic")]
        return [("plain RNN units", self.rnn.units), ("plain RNN ticks", self.rnn.ticks)]

    def published(self) -> list[tuple[str, int]]:
        """Published unit counts, each under a label that says whose it is."""
        known = self.result.document.published
        label = "published" if self.built.encoding.kind == "goedel" else "published, Gödel encoding"
        label += ", paper's construction" if self.built.kind == "compact" else ""
        own = [(label, known["units"])] if known.get("units") else []
        return own + [(other["source"], other["units"]) for other in known.get("others", ())]

    def units(self) -> Table:
        """The units in each layer, beside the formula and any published counts."""
        formula, layers = unit_formula(self.built), self.census.layers
        terms = formula.layers
        rows: list[TableRow] = [
            (layer, count, None, None) for layer, count in (*layers.items(), ("total", self.census.units))
        ]
        notes: list[str | Math]
        if layers == {layer: term.value for layer, term in terms.items()}:
            rows = [(layer, count, terms[layer].general, terms[layer].filled) for layer, count in layers.items()]
            rows.append(("total", self.census.units, None, formula.total.filled))
            notes = [formula.legend]
        elif self.built.kind == "compact":
            rows.append(("paper's construction", formula.total.value, None, formula.total.filled))
            roles = "; ".join(
                f"{layer} {role}" for layer, role in LAYER_ROLES.items() if layer in layers and layer != "bias"
            )
            notes = [f"The compact construction: {roles}."]
        else:
            rows += [(f"formula: {layer}", term.value, term.general, term.filled) for layer, term in terms.items()]
            notes = [
                "The network's layers are not those of the construction, whose formula follows them.",
                formula.legend,
            ]
        rows += [(label, count, None, None) for label, count in self.published()]
        notes += filter(None, [self.result.document.published.get("note")])
        columns = {"layer": "Layer", "units": "Units", "formula": "Formula", "filled": "Filled in"}
        return Table("units", self.name, "Units by layer", columns, rows, notes, (len(layers), len(layers) + 1))

    def summary(self) -> Table:
        """The network's size and precision, and what was verified."""
        census, proof, replay = self.census, self.result.proof, self.result.replay
        ending = f"differs at step {replay.mismatch.step:,}" if replay.mismatch else replay.outcome
        no_h = "none in a compact network" if self.built.kind else "not known for a given network"
        leapt = f" ({replay.compared:,} compared, the others by the proof)" if replay.engine == "leap" else ""
        rows: list[TableRow] = [
            ("machine", self.result.document.machine.describe()),
            ("encoding", ENCODING_NAMES[self.built.encoding.kind]),
            ("construction", self.built.kind or "a given network"),
            ("synapses", census.synapses),
            ("depth", self.network.depth),
            *self._rnn_rows(),
            ("density", census.density),
            ("distinct weights", len(census.values)),
            (H, no_h if self.network.h is None else self.network.h),
            ("common denominator", census.denominator),
            ("bits per weight", census.bits),
            (
                "proof",
                f"{proof.verdict}, {counted(proof.cells, 'cell')}" + (f": {proof.reason}" if proof.reason else ""),
            ),
            ("replay", f"{counted(replay.steps, 'step')}{leapt}, {ending}"),
        ]
        notes = [
            "Density is synapses over units squared. The bits hold a sign and a numerator over the common denominator.",
            *([RNN_NOTE] if self.rnn else []),
            *(f"Assumed: {assumption}." for assumption in self.result.document.assumptions),
            *(f"The network is for a derived machine ({kind})." for kind in self.built.machine.derived()),
        ]
        return Table("summary", self.name, "The network", {"quantity": "Quantity", "value": "Value"}, rows, notes)

    def constructions(self) -> Table:
        """The sizes under both constructions. Any network but the verified one is built and counted, not proved."""
        rows: list[TableRow] = []
        notes = ["Depth is the number of groups of units that one step updates in turn."]
        for kind in dict.fromkeys((*CONSTRUCTIONS, self.built.kind)):
            if kind is None or kind == self.built.kind:
                rows.append((kind or "given", *_sizes(self.network, self.census), self.result.verdict))
            else:
                row, remarks = _other_construction(self.built, kind)
                rows.append(row)
                notes += remarks
        columns = {"construction": "Construction", "units": "Units", "synapses": "Synapses", "depth": "Depth"}
        columns |= {"bits": "Bits per weight", "proof": "Proof"}
        return Table("constructions", self.name, "Both constructions", columns, rows, notes)

    def values(self) -> Table:
        """Each distinct weight, and the layers that it joins."""
        rows = [
            (value, places.total(), ", ".join(f"{a} → {b} ({count:,})" for (a, b), count in places.most_common()))
            for value, places in self.census.values.items()
        ]
        columns = {"weight": "Weight", "count": "Count", "where": "Where"}
        return Table("values", self.name, "Distinct weights", columns, rows)

    def numbering(self) -> Table:
        """The paper's γ: the number and digit of each state and symbol."""
        encoding = self.built.encoding
        rows: list[TableRow] = []
        starts = []
        for k, (name, side) in enumerate(zip(self.built.machine.side_names, encoding.sides, strict=True)):
            for position, alphabet in enumerate((*side.head, side.tail)):
                starts.append(len(rows))
                role, base = "state" if position < len(side.head) else "symbol", encoding.base(k, position)
                rows += [(name, role, visible(s), n, n * encoding.spread, base) for n, s in enumerate(alphabet)]
        columns: dict[str, str | Math] = {"side": "Side", "role": "Role", "symbol": "Name"}
        columns |= {"gamma": Math("γ", r"\gamma"), "digit": "Digit", "base": "Base"}
        return Table("numbering", self.name, "The numbering γ", columns, rows, rules=starts[1:])

    def branches(self) -> Table:
        """Each cell of the NDA, with its rule and its affine map."""
        nda, shift, names = self.built.nda, self.built.shift, self.built.machine.side_names
        columns: dict[str, str | Math]
        rows: list[TableRow] = []
        note = "A rule replaces the cell's words, each written nearest symbol first; a coordinate x becomes λ·x + a."
        if isinstance(nda, NDA) and len(names) == 2:
            columns = {"number": "No.", "cell": "Cell", "rule": "Rule"}
            for axis in map(coordinate_name, range(2)):
                columns[f"lambda_{axis}"] = Math(f"λ_{axis}", rf"\lambda_{axis}")
                columns[f"a_{axis}"] = Math(f"a_{axis}", f"a_{axis}")
            for number, cell in list_cells(shift, nda.encoding.sides, self.network).cells:
                pushed, (x, y) = shift.rule(cell), nda.branch(cell)
                rows.append((number, _words(cell), "no rule" if pushed is None else _words(pushed), *x, *y))
            note += f" The sides are {names[0]} (x) and {names[1]} (y)."
        else:
            columns = {"number": "No.", "side": "Side", "cell": "Cell", "rule": "Rule"}
            columns |= {"lambda": Math("λ", r"\lambda"), "a": Math("a", "a")}
            for component, table, rules, sides in self._parts():
                for number, cell in list_cells(rules, table.encoding.sides, self.network).cells:
                    pushed, branch = rules.rule(cell), table.branch(cell)
                    for n, k in enumerate(sides):
                        rule = "no rule" if pushed is None else spaced(pushed[n])
                        rows.append((*component, number, names[k], spaced(cell[n]), rule, *branch[n]))
            if isinstance(nda, CascadeNDA):
                columns = {"component": "Component", **columns}
        return Table("branches", self.name, "Branches", columns, rows, [note, *self.thinning()])

    def thinning(self) -> list[str]:
        """Notes on what the table of branches leaves out."""
        return [
            f"{component[0]}: {note}" if component else note
            for component, table, rules, _ in self._parts()
            if (note := list_cells(rules, table.encoding.sides, self.network).note)
        ]

    def _parts(self) -> Iterator[tuple[Sequence[Cell], NDA, Shift, Sequence[int]]]:
        """Each table of the NDA, with its component's name if it has one, its shift and its sides."""
        nda, shift = self.built.nda, self.built.shift
        if isinstance(nda, NDA):
            yield (), nda, shift, range(len(shift.sides))
            return
        assert isinstance(nda, CascadeNDA) and isinstance(shift, Cascade)
        for stage in nda.stages:
            for part, table in zip(stage.stage.parts, stage.parts, strict=True):
                yield (part.name,), table, part.shift, part.sides

    def weights(self) -> Table:
        """Every synapse."""
        names = [unit.name for unit in self.network.units]
        rows = [(to, names[to], source, names[source], weight) for to, source, weight in self.network.weights()]
        columns = {"to": "To", "to_name": "Name", "from": "From", "from_name": "Name", "weight": "Weight"}
        return Table("weights", self.name, "All weights", columns, rows)


def _words(words: Words) -> str:
    return " ; ".join(map(spaced, words))


def _sizes(network: Network, census: Census) -> TableRow:
    return census.units, census.synapses, network.depth, census.bits


def _other_construction(built: Construction, kind: ConstructionName) -> tuple[TableRow, list[str]]:
    """The row for a construction that was not verified, and a note on any entries that it lacks."""
    machine, blank = built.machine.compact(), (None,) * 4
    if kind == "paper":
        units = count_units(machine, built.encoding).total
        if units > MOST_UNITS:
            note = f"The paper's network has over {MOST_UNITS:,} units and was not built; its count is by formula."
            return (kind, units, *blank), [note]
    elif built.encoding.corners > 1:
        return (kind, None, *blank), ["There is no compact network for the cylinder encoding."]
    try:
        network = construct(machine, built.encoding.kind, construction=kind).network
    except InputError as refusal:
        return (kind, None, *blank), [f"The {kind} network was not built: {refusal.cause}."]
    return (kind, *_sizes(network, take_census(network)), "not run"), []


def comparison(subjects: Sequence[Subject], names: Sequence[str] = ()) -> Table:
    """A table with one row for each machine, under the given names or else its own."""
    short = [short_name(subject.name) for subject in subjects]
    names = names or [name if short.count(name) == 1 else s.name for s, name in zip(subjects, short, strict=True)]
    compact = [subject for subject in subjects if subject.built.kind == "compact"]
    shown = {layer for s in compact for layer in s.census.layers if layer in LAYER_ROLES}
    layers = in_order(shown if len(compact) == len(subjects) else {*shown, *PAPER_LAYERS})
    rnn = {"rnn_units": "RNN units", "rnn_ticks": "RNN ticks"} if any(s.rnn for s in subjects) else {}
    rows: list[TableRow] = []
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
        *(spell_out(layers) if "BSL" in layers else []),
        *([RNN_NOTE] if rnn else []),
        *_remarks(subjects, names),
    ]
    return Table("comparison", None, "Networks compared", columns, rows, notes, label="tab:comparison")


def _remarks(subjects: Sequence[Subject], names: Sequence[str]) -> list[str]:
    """The notes of a comparison that hold only for some of its machines."""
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
