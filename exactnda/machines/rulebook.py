"""A machine's rules as lines of text, and which of them fire. It is for display; no step is taken from it."""

from __future__ import annotations

from collections.abc import Iterator

from exactnda.machines.automata import Automaton, AutomatonRule
from exactnda.machines.base import Machine
from exactnda.machines.dotted import Dotted, DottedShift
from exactnda.machines.grammar import Grammar, Production
from exactnda.machines.interactive import InteractiveMachine
from exactnda.machines.turing import TuringMachine
from exactnda.machines.words import Configuration, Word, Words, show_word, visible


class Rulebook:
    """`lines` has one entry for each rule. Those of an interactive machine start with their component's name.

    >>> from exactnda import load
    >>> document = load("bb2")
    >>> book = Rulebook(document.machine)
    >>> [book.lines[n] for n in book.fired(document.initial())]
    ['A, 0 → B, 1, R']
    """

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.lines: list[str] = []
        self._components: dict[str, tuple[int, Rulebook]] = {}
        self._numbers: dict[Words, int] = {}
        if isinstance(machine, InteractiveMachine):
            for component in machine.components:
                book = Rulebook(component.machine)
                self._components[component.name] = len(self.lines), book
                self.lines += [f"{component.name}: {line}" for line in book.lines]
        else:
            for line, beginnings in _rules(machine):
                self._numbers |= dict.fromkeys(beginnings, len(self.lines))
                self.lines.append(line)
        self._shapes = sorted({tuple(map(len, beginning)) for beginning in self._numbers})

    def fired(self, configuration: Configuration) -> list[int]:
        """The lines that the next step uses; none where the machine stops, or a cylinder is used up."""
        depths = self.machine.depths
        words = tuple(stream.take(depth) for stream, depth in zip(configuration, depths, strict=True))
        return self._fired(words) if tuple(map(len, words)) == depths else []

    def _fired(self, words: Words) -> list[int]:
        if isinstance(self.machine, InteractiveMachine):
            return list(self._in_stages(self.machine, words))
        if self.machine.step(words) is None:
            return []
        beginnings = (tuple(word[:n] for word, n in zip(words, shape, strict=True)) for shape in self._shapes)
        return sorted(self._numbers[beginning] for beginning in beginnings if beginning in self._numbers)[:1]

    def _in_stages(self, machine: InteractiveMachine, words: Words) -> Iterator[int]:
        for stage, step in zip(machine.stages, machine.stage_steps(), strict=True):
            sides = dict(zip(machine.side_names, words, strict=True))
            for component in stage.components:
                if not component.when or sides[stage.selector or ""][0] in component.when:
                    first, book = self._components[component.name]
                    yield from (first + n for n in book._fired(tuple(sides[name] for name in component.sides)))
            words = step(words) or words


def _rules(machine: Machine) -> Iterator[tuple[str, list[Words]]]:
    """Each rule's line, and how the sides begin where it applies."""
    if isinstance(machine, TuringMachine):
        for turing in machine.rules:
            line = f"{_name(turing.state)}, {_word(turing.read)} → {_name(turing.next)}, {_word(turing.write)}"
            heads = [side for symbol in turing.read for side in ((), (symbol,))]
            yield f"{line}, {' '.join(turing.move)}", [((turing.state,), *heads[1:])]
    elif isinstance(machine, Automaton):
        yield from zip(map(_transition, machine.rules), ([case] for case in machine.cases()), strict=True)
    elif isinstance(machine, DottedShift):
        for rule in machine.rules:
            moved = f", shift {rule.shift}" if rule.shift else ""
            yield f"{_dotted(rule.read)} → {_dotted(rule.write)}{moved}", [(rule.read[0][::-1], rule.read[1])]
    elif isinstance(machine, Grammar):
        lines: dict[str, list[Words]] = {production.show(): [] for production in machine.rules}
        nonterminals = {production.left for production in machine.rules}
        for rewrite in machine.rewrites(machine.sides):
            (top,) = rewrite.needs[0]
            line = Production(top, rewrite.gives[0]).show() if top in nonterminals else f"match {_name(top)}"
            lines.setdefault(line, []).append(rewrite.needs)
        yield from lines.items()
    else:
        for cell in machine.lower().cells():
            if (after := machine.step(cell)) is not None:
                yield f"{' | '.join(map(_word, cell))} → {' | '.join(map(_word, after))}", [cell]


def _transition(rule: AutomatonRule) -> str:
    before, after = (_name(rule.state), *map(_word, rule.needs)), (_name(rule.next), *map(_word, rule.push))
    return f"{', '.join(before)} → {', '.join(after)}"


def _dotted(dotted: Dotted) -> str:
    return ".".join(_word(half) if half else "" for half in dotted)


def _name(name: str) -> str:
    return _word((name,))


def _word(word: Word) -> str:
    return show_word(tuple(map(visible, word)), spaced=True) or "ε"
