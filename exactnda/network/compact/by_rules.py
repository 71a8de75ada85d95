"""The compact network of any shift, with one unit for each rule.

That unit is R(1 − the number of bits that differ from what the rule needs).

Each coordinate is its old value plus a change, so where no rule applies nothing changes. A rule's change is a
constant, which is only a weight from its unit, plus a part that depends on the point. Rules that lengthen or
shorten a side alike share that part, and one gated ramp for it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

from exactnda.machines.shift import Carry, Part, Rewrite, Stage
from exactnda.machines.words import Word, Words
from exactnda.network.compact.sums import SELECT, Bits, CompactBuilder, Sum, read_symbol, total
from exactnda.network.model import Terms
from exactnda.support.errors import InputError


def wire_rules(builder: CompactBuilder, stage: Stage, point: Sequence[Sum], prefix: str) -> list[Sum]:
    """The point after one stage."""
    reader = _SymbolReader(builder, point, prefix)
    constants: list[list[Sum]] = [[] for _ in point]
    sharing: list[dict[Terms, list[Sum]]] = [{} for _ in point]
    for part in stage.parts:
        for fires, changes in _PartRules(reader, stage, part).units():
            for k, change in changes.items():
                constants[k].append(fires * change.constant)
                if varying := (change - change.constant).terms:
                    sharing[k].setdefault(varying, []).append(fires)
    new = []
    for k, name in enumerate(builder.names):
        gated = []
        for n, (varying, rules) in enumerate(sharing[k].items(), start=1):
            # Every unit of the varying part lies in [0, 1].
            least, most = (sum(end(weight, 0) for _, weight in varying) for end in (min, max))
            gated.append(builder.gated(f"{prefix}change_{name}[{n}]", Sum(dict(varying)), total(rules), least, most))
        new.append(total([point[k], *constants[k], *gated]))
    return new


class _SymbolReader:
    """The symbols of each side, read only as far as some rule asks."""

    def __init__(self, builder: CompactBuilder, point: Sequence[Sum], prefix: str) -> None:
        self.builder, self.point, self.prefix = builder, point, prefix
        self._symbols: list[list[Bits]] = [[] for _ in point]

    def symbol(self, k: int, position: int) -> Bits:
        read = self._symbols[k]
        while len(read) <= position:
            name = f"{self.prefix}{self.builder.names[k]}[{len(read)}]"
            read.append(read_symbol(Bits, self.builder, name, read[-1].rest if read else self.point[k], k, len(read)))
        return read[position]

    def differs(self, k: int, position: int, symbols: Sequence[str]) -> Sum:
        numbering = self.builder.encoding.sides[k].numbering(position)
        return self.symbol(k, position).differs(sorted(numbering[symbol] for symbol in symbols))


class _PartRules:
    """The rules of one part. Its own sides are numbered n, and the stage's k."""

    def __init__(self, reader: _SymbolReader, stage: Stage, part: Part) -> None:
        self.reader, self.builder, self.part = reader, reader.builder, part
        self.prefix = part.name and f"{part.name}."
        self.unselected = total([])
        if part.when is not None and stage.selector is not None and part.writes:
            self.unselected = reader.differs(stage.selector, 0, sorted(part.when))
        self._exceptions: dict[Terms, Sum] = {}
        self._change = cache(self._work_out_change)

    def units(self) -> Iterator[tuple[Sum, dict[int, Sum]]]:
        """Each rule's unit, and its change to each side that the part writes."""
        for number, rule, last_symbols in self._groups():
            changes = self._changes(rule)
            if not any(change.weights for change in changes.values()):
                continue
            *needs, last = rule.needs
            faults = [self.unselected, self._differences((*needs, last[:-1])), self._exception(rule)]
            if last:
                faults.append(self.reader.differs(self.part.sides[-1], len(last) - 1, last_symbols))
            yield self.builder.ramp(f"{self.prefix}rule[{number}]", SELECT, 1 - total(faults)), changes

    def _groups(self) -> list[tuple[int, Rewrite, Word]]:
        """Rules with their numbers, and the symbols that may end what they need.

        A grammar's rule comes once for each lookahead. Such copies share a unit, where that saves more units than
        telling the symbols apart costs.
        """
        single = [(n, rule, rule.needs[-1][-1:]) for n, rule in enumerate(self.part.shift.rules, start=1)]
        merged: dict[object, tuple[int, Rewrite, Word]] = {}
        for number, rule, symbol in single:
            changes = tuple(change.terms for change in self._changes(rule).values())
            key = (rule.needs[:-1], rule.needs[-1][:-1], len(symbol), rule.unless, changes)
            first, example, symbols = merged.get(key, (number, rule, ()))
            merged[key] = first, example, symbols + symbol
        shared = {(len(rule.needs[-1]), s) for _, rule, symbols in merged.values() if symbols[1:] for s in symbols}
        return list(merged.values()) if len(merged) + len(shared) < len(single) else single

    def _differences(self, words: Words, known: Words | None = None) -> Sum:
        """How many bits differ from these words, beyond the beginnings that are `known` to fit."""
        return total(
            self.reader.differs(k, position, [word[position]])
            for n, (k, word) in enumerate(zip(self.part.sides, words, strict=True))
            for position in range(len(known[n]) if known else 0, len(word))
        )

    def _exception(self, rule: Rewrite) -> Sum:
        """1 where the rule fits but must not apply, because an automaton has accepted."""
        if rule.unless is None:
            return total([])
        differences = self._differences(rule.unless, rule.needs)
        if differences.terms not in self._exceptions:
            name = f"{self.prefix}accepted[{len(self._exceptions) + 1}]"
            self._exceptions[differences.terms] = self.builder.ramp(name, SELECT, 1 - differences)
        return self._exceptions[differences.terms]

    def _changes(self, rule: Rewrite) -> dict[int, Sum]:
        changes = {}
        for n, k in enumerate(self.part.sides):
            if k in self.part.writes:
                carried = tuple((c, len(rule.needs[c.source])) for c in rule.carries if n in (c.source, c.target))
                changes[k] = self._change(n, rule.needs[n], rule.gives[n], carried)
        return changes

    def _work_out_change(self, n: int, needs: Word, gives: Word, carried: tuple[tuple[Carry, int], ...]) -> Sum:
        """The side's new value less its old. Each carry comes with the position at which it starts."""
        encoding, k = self.builder.encoding, self.part.sides[n]
        old, base = self.reader.point[k], encoding.tail_base(k)
        (low, width), (new_low, new_width) = encoding.interval(k, needs), encoding.interval(k, gives)
        rest = (old - low) / width
        for carry, start in carried:
            self._require_few_cases(carry)
            for position in range(start, start + carry.length) if carry.source == n else ():
                rest = rest * base - self.reader.symbol(k, position).number * encoding.spread
        new: Sum = rest * new_width + new_low
        for carry, start in carried:
            source = self.part.sides[carry.source]
            for position in range(start, start + carry.length) if carry.target == n else ():
                numbers = encoding.sides[k].numbers(encoding.sides[source].alphabet(position))
                new = (self.reader.symbol(source, position).function(numbers) * encoding.spread + new) / base
        return new - old

    def _require_few_cases(self, carry: Carry) -> None:
        """The proof must go through every word that a rule carries."""
        symbols, most = len(self.part.shift.sides[carry.source].tail), self.builder.max_units
        if len(self.part.shift.rules) * symbols**carry.length > most and carry.length > 1:
            raise InputError(
                f"a rule moves the dot over {carry.length:,} unread symbols, which gives the proof more than "
                f"{most:,} cases; see --max-units"
            )
