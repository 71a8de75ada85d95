"""The Coq export: a folder with the library, the claim, and a machine, its network and its runs as data."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from exactnda.formats.document import Document
from exactnda.machines import Automaton, TuringMachine
from exactnda.machines.words import Configuration, Side, Word, front
from exactnda.network import Network
from exactnda.network.construction import Construction
from exactnda.replay.driver import Leg, legs_of
from exactnda.support.errors import InputError, located
from exactnda.support.files import PathLike, write_whole
from exactnda.support.options import Options
from exactnda.verification.coq.data import NAMES, Term, write_data

LIBRARY = ("Statement.v", "Checker.v", "Soundness.v")
DATA, CLAIM, PROJECT = "Data.v", "Claim.v", "_CoqProject"
MAX_SECONDS = 600

SYNAPSES_A_SECOND = 400_000
RULES_A_SECOND = 5_000_000
"""About how many synapses Coq evaluates on a cell, and how many rules it tries in a run."""

_PROJECT_TEXT = "\n".join(["-Q . ExactNDA", *LIBRARY, DATA, CLAIM, ""])
_SCHEMES = {"goedel": "Goedel", "cantor": "Cantor", "dyadic": "Dyadic"}
_MOVES = {"L": "Left", "R": "Right", "S": "Stay"}
_WAYS = {"final": "By_state", "empty": "By_empty_stacks", "either": "By_either"}


def source(name: str) -> str:
    """A file of the installed library. A wheel has proofs/ inside the package, and a checkout beside it."""
    package = Path(__file__).resolve().parents[2]
    folder = package / "proofs" if (package / "proofs").is_dir() else package.parent / "proofs"
    return (folder / name).read_text("utf-8")


def library_files() -> dict[str, str]:
    """The text of each file that is the same in every exported folder."""
    return {PROJECT: _PROJECT_TEXT, **{name: source(name) for name in (*LIBRARY, CLAIM)}}


def require_free(folder: PathLike) -> None:
    """Refuse a folder unless it is new, empty, or made by an earlier export."""
    path = Path(folder)
    if path.exists() and not path.is_dir():
        raise InputError("this is a file; the Coq export needs a folder", file=os.fspath(folder))
    with suppress(OSError, ValueError):
        if not path.exists() or not any(path.iterdir()) or (path / PROJECT).read_text("utf-8-sig") == _PROJECT_TEXT:
            return
    raise InputError("the folder holds other files; name a new one", file=os.fspath(folder))


def export_folder(
    built: Construction, document: Document, options: Options, folder: PathLike, max_seconds: int = MAX_SECONDS
) -> list[str]:
    """Write the folder, and return what the user should know of it. Nothing is proved here."""
    require_free(folder)
    with located(file=document.name):
        translation = _Translation(built)
        _require_quick(_seconds_for_cells(built), max_seconds, "network")
        every_leg = legs_of(built, document, options)
        legs = list(filter(translation.is_finite, every_leg))
        _require_quick(_seconds_for_cells(built) + _seconds_for_runs(built, legs), max_seconds, "network and this run")
        data = translation.data(legs, derived=bool(document.derived or built.machine.derived()))
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be used as a folder: {str(error.strerror).lower()}", file=os.fspath(folder)) from None
    for name, text in {**library_files(), DATA: data}.items():
        write_whole(Path(folder, name), text)
    if legs != every_leg:
        return ["a run on an endless input is left out, since Coq's claim is about finite ones"]
    return []


def _seconds_for_cells(built: Construction) -> int:
    """About how long Coq takes over the network. It goes through every cell, and equally deep into every side."""
    first, *others = built.machine.depths
    cells = len(built.encoding.sides[0].head[0])
    for side in built.encoding.sides:
        cells *= len(side.tail) ** max(first - 1, *others)
    return cells * built.network.synapses // SYNAPSES_A_SECOND


def _seconds_for_runs(built: Construction, legs: list[Leg]) -> int:
    return sum(leg.steps for leg in legs) * len(built.shift.cases()) // RULES_A_SECOND


def _require_quick(seconds: int, max_seconds: int, what: str) -> None:
    if seconds > max_seconds:
        about = f"about {seconds:,}" if seconds < 10**12 else "more than 10^12"
        raise InputError(
            f"Coq would need {about} seconds for this {what}, above the limit of {max_seconds:,}; see --max-seconds"
        )


class _Translation:
    """Turns a machine, its network and its runs into the data of Statement.v, with the user's names as a legend.

    `sides` gives the numbers of the states and symbols.
    """

    def __init__(self, built: Construction) -> None:
        if not isinstance(built.machine, (TuringMachine, Automaton)):
            raise InputError(
                f"the Coq library has Turing machines and finite and pushdown automata, not the class "
                f"{built.machine.kind}; a certificate covers every class"
            )
        if built.encoding.kind not in _SCHEMES:
            raise InputError(f"the Coq library lacks the {built.encoding.kind} encoding; a certificate covers it")
        self.built, self.machine = built, built.machine
        # Symbols cross between the halves of a tape, so these share the machine's numbering. On an endless input
        # it is the network that says which symbol is 0.
        self.sides: Sequence[Side] = built.machine.sides if built.machine.kind == "turing" else built.encoding.sides

    def is_finite(self, leg: Leg) -> bool:
        """Whether the run has finite contents, as the statement needs."""
        return all(stream.repeat == (side.blank,) for stream, side in zip(leg.start, self.sides, strict=True))

    def data(self, legs: Sequence[Leg], *, derived: bool) -> str:
        """The text of Data.v."""
        values = {
            "the_machine": self._machine(),
            "is_derived": Term(str(derived).lower()),
            "the_encoding": self._encoding(),
            "the_network": _network(self.built.network),
            "the_runs": list(map(self._run, legs)),
            NAMES: [list(self.sides[0].head[0]), *(list(side.tail) for side in self.sides)],
        }
        return write_data(values, self._remarks())

    def _remarks(self) -> dict[str, list[str]]:
        def legend(names: Word) -> str:
            return ", ".join(f"{n} = {name}" for n, name in enumerate(names))

        sides = zip(self.machine.side_names, self.sides, strict=True)
        return {
            "the_machine": [
                f"States: {legend(self.sides[0].head[0])}",
                *(f"Symbols of the side {name}: {legend(side.tail)}" for name, side in sides),
                "The arguments: states, symbols of each side, start, accepting states, rejecting states, table.",
            ],
            "is_derived": [
                "Whether this machine was derived from the one that was written. Coq does not see that step."
            ],
            "the_encoding": ["The states, and the symbols of each side, in the order of their digits."],
            "the_network": ["The units that are always 1, those that hold the point, and the groups of one pass."],
            "the_runs": ["For each run: its start, its steps, its end and its outcome."],
            NAMES: ["The names of the states, and of each side's symbols. No theorem is about them."],
        }

    def _state(self, name: str) -> int:
        return self.sides[0].numbering(0)[name]

    def _word(self, k: int, word: Word) -> list[int]:
        numbering = self.sides[k].numbering(1)
        return [numbering[symbol] for symbol in word]

    def _machine(self) -> Term:
        machine = self.machine
        if isinstance(machine, TuringMachine):
            others = set(machine.states) - machine.accept
            rejecting, table = others if machine.otherwise == "rejected" else machine.reject, self._rules(machine)
        else:
            rejecting, table = set(dict(machine.intermediate)), self._moves(machine)
        counts = len(machine.states), [len(side.tail) for side in self.sides]
        verdicts = (sorted(map(self._state, states)) for states in (machine.accept, rejecting))
        return Term("Machine", (*counts, self._state(machine.start), *verdicts, table))

    def _rules(self, machine: TuringMachine) -> Term:
        rules = []
        for rule in machine.rules:
            read, write = ([self._word(2 * n, (s,))[0] for n, s in enumerate(word)] for word in (rule.read, rule.write))
            actions = [(symbol, Term(_MOVES[move])) for symbol, move in zip(write, rule.move, strict=True)]
            remark = " ".join([rule.state, *rule.read, "->", *rule.write, *rule.move, rule.next])
            rules.append(Term("Rule", (self._state(rule.state), read, actions, self._state(rule.next)), remark))
        return Term("Turing", (rules,))

    def _moves(self, machine: Automaton) -> Term:
        moves = []
        for rule in machine.rules:
            stacks = list(zip((0, *range(2, len(self.sides))), rule.pop, rule.push, strict=False))
            changes = [(self._word(k, pop), self._word(k, push)) for k, pop, push in stacks]
            words = [
                "".join(rule.read) or "ε",
                *(f"{''.join(pop) or 'ε'}/{''.join(push) or 'ε'}" for _, pop, push in stacks),
            ]
            arguments = self._state(rule.state), self._word(1, rule.read), changes, self._state(rule.next)
            moves.append(Term("Move", arguments, " ".join([rule.state, *words, "->", rule.next])))
        return Term("Automaton", (Term("Never" if machine.endless else _WAYS[machine.accept_by]), moves))

    def _encoding(self) -> Term:
        encoding = self.built.encoding
        states = list(map(self._state, encoding.sides[0].head[0]))
        orders = [self._word(k, side.tail) for k, side in enumerate(encoding.sides)]
        return Term("Encoding", (Term(_SCHEMES[encoding.kind]), states, orders))

    def _configuration(self, configuration: Configuration) -> Term:
        (state, *first), *others = (stream.symbols for stream in configuration)
        return Term("At", (self._state(state), [self._word(k, word) for k, word in enumerate((tuple(first), *others))]))

    def _run(self, leg: Leg) -> Term:
        cell = front(leg.end, self.machine.depths)
        outcome = self.machine.outcome(cell) if self.machine.step(cell) is None else "running"
        return Term(
            "Run", (self._configuration(leg.start), leg.steps, self._configuration(leg.end), Term(outcome.title()))
        )


def _network(network: Network) -> Term:
    def unit(n: int) -> Term:
        synapses = [Term("From", term) for term in network.inputs[n]]
        return Term("Unit", (n, Term(network.units[n].activation.title()), synapses), network.units[n].name)

    ones = [n for n, own in enumerate(network.units) if own.activation == "one"]
    groups: list[Any] = [[unit(n) for n in group if n not in ones] for group in network.schedule]
    return Term("Network", (ones, list(network.state), groups))
