"""From a machine, its network and its runs to the data of Statement.v, with the user's names as remarks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from exactnda.machines import Automaton, TuringMachine
from exactnda.machines.words import Configuration, Side, Word, front
from exactnda.network import Network
from exactnda.network.construction import Construction
from exactnda.replay.course import Leg
from exactnda.support.errors import InputError
from exactnda.verification.coq.terms import Term, write_data

SCHEMES = {"goedel": "Goedel", "cantor": "Cantor", "dyadic": "Dyadic"}
_MOVES = {"L": "Left", "R": "Right", "S": "Stay"}
_WAYS = {"final": "By_state", "empty": "By_empty_stacks", "either": "By_either"}


class Translation:
    """`sides` gives the numbers of the states and symbols."""

    def __init__(self, built: Construction) -> None:
        if not isinstance(built.machine, (TuringMachine, Automaton)):
            raise InputError(
                f"the Coq library has Turing machines and finite and pushdown automata, not the class "
                f"{built.machine.kind}; a certificate covers every class"
            )
        if built.encoding.kind not in SCHEMES:
            raise InputError(f"the Coq library lacks the {built.encoding.kind} encoding; a certificate covers it")
        self.built, self.machine = built, built.machine
        # Symbols cross between the halves of a tape, so these share the machine's numbering. On an endless input
        # it is the network that says which symbol is 0.
        self.sides: Sequence[Side] = built.machine.sides if built.machine.kind == "turing" else built.encoding.sides

    def holds(self, leg: Leg) -> bool:
        """Whether the run has finite contents, as the statement needs."""
        return all(stream.repeat == (side.blank,) for stream, side in zip(leg.start, self.sides, strict=True))

    def data(self, legs: Sequence[Leg], *, derived: bool) -> str:
        values = {
            "the_machine": self._machine(),
            "is_derived": Term(str(derived).lower()),
            "the_encoding": self._encoding(),
            "the_network": _network(self.built.network),
            "the_runs": list(map(self._run, legs)),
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
        return Term("Encoding", (Term(SCHEMES[encoding.kind]), states, orders))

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
