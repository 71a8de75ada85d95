"""Interactive automata networks: machines that share sides and take turns in stages."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, ClassVar

from exactnda.machines.base import Machine, Step, Writer, counted, grouped, require_input
from exactnda.machines.shift import Cascade, Part, Stage, VersatileShift, intervals, placed
from exactnda.machines.table import MAX_SHOWN_ROWS, RuleLayout
from exactnda.machines.words import Configuration, Side, Word, Words, outside, require_alphabet, show_rule_word
from exactnda.support import fields
from exactnda.support.errors import InputError, located, printable, quote, suggestion


@dataclass(frozen=True)
class SharedSide:
    """A side of an `InteractiveMachine`, which its components know by name.

    Attributes:
        name: Its name.
        side: Its alphabets, with at most one leading position, for a state.
        content: What it holds at the start, nearest symbol first. A side with states starts with one.

    Raises:
        InputError: The side has several leading positions, or a field is malformed.

    Example:
        >>> SharedSide("mode", Side(head=["off", "on"], tail="_"), "off").content
        ('off',)
    """

    name: str
    side: Side
    content: Word = ()

    def __post_init__(self) -> None:
        side = fields.instance(self.side, "side", Side)
        if len(side.head) > 1:
            raise InputError("a shared side has at most one leading position, for its state", place="side")
        known = set(side.tail).union(*side.head)
        content = fields.spelled(self.content, "content", known)
        fields.assign(self, name=fields.name(self.name, "name"), content=content)


@dataclass(frozen=True)
class Component:
    """A machine at work on some of the shared sides of an `InteractiveMachine`.

    Attributes:
        name: Its name, which no other component has.
        machine: A machine of any class but `InteractiveMachine`. Its own start is not used.
        sides: The names of the shared sides that serve as the machine's, in the machine's own order.
        read_only: Those among them on which its changes are discarded.
        when: The symbols of the stage's selector under which it runs; without any it always runs.
        place: Where a file has the component, for error messages. It is no part of equality.

    Raises:
        InputError: A field is malformed. Whether the sides fit is checked by the `InteractiveMachine`.

    Example:
        >>> from exactnda.machines import FiniteStateMachine
        >>> switch = FiniteStateMachine([("off", "a", "on")], start="off", endless=True)
        >>> Component("switch", switch, sides=["mode", "input"], read_only=["input"]).writes
        frozenset({'mode'})
    """

    name: str
    machine: Machine
    sides: tuple[str, ...]
    read_only: frozenset[str] = frozenset()
    when: Word = ()
    place: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        fields.instance(self.machine, "machine", Machine)  # type: ignore[type-abstract]
        sides = fields.spelled(self.sides, "sides", ())
        fields.assign(
            self,
            name=fields.name(self.name, "name"),
            sides=sides,
            read_only=fields.name_set(self.read_only, "read_only", sides),
            # Only the stage's selector can tell whether text is one symbol or several.
            when=self.when if isinstance(self.when, str) else _symbols(self.when, "when"),
            place=fields.instance(self.place, "place", str),
        )

    @property
    def writes(self) -> frozenset[str]:
        """The names of the sides that it may change."""
        return frozenset(self.sides) - self.read_only


def _symbols(value: object, field: str) -> Word:
    return fields.names(value if fields.is_name(value) else fields.members(value, field, "symbols"), field)


@dataclass(frozen=True)
class Turn:
    """One stage of an `InteractiveMachine`: components that read the same configuration at once.

    Attributes:
        components: `Component` objects, or tuples or dictionaries of their fields. No two that can run together
            may write the same side.
        selector: The side whose nearest symbol picks the components to run, by their `when`.

    Raises:
        InputError: A field is malformed.

    Example:
        >>> from exactnda.machines import Grammar
        >>> parser = Component("parser", Grammar([("S", "a S")], "S"), ["stack", "input"], when=["on"])
        >>> Turn([parser], selector="mode").components[0].when
        ('on',)
    """

    components: tuple[Component, ...]
    selector: str | None = None

    def __post_init__(self) -> None:
        selector = None if self.selector is None else fields.name(self.selector, "selector")
        components = fields.records(self.components, "components", Component, lengths=[3, 4, 5])
        fields.assign(self, components=components, selector=selector)


@dataclass(frozen=True, repr=False)
class InteractiveMachine(Machine):
    """An interactive automata network: machines that share sides and take turns.

    One step runs every stage in order. The machine stops when no component has a rule.

    Attributes:
        shared: The sides, as `SharedSide` objects, or tuples or dictionaries of their fields.
        stages: The stages, as `Turn` objects or dictionaries of their fields.
        input_side: The name of the side that gets the input, after its own content.

    Raises:
        InputError: A name is repeated or unknown, a component's alphabets do not fit its sides, two components can
            write one side at once, or a field is malformed.

    Example:
        >>> from exactnda import verify
        >>> from exactnda.machines import FiniteStateMachine
        >>> switch = FiniteStateMachine([("off", "a", "on"), ("on", "a", "off")], start="off", endless=True)
        >>> shared = [SharedSide("mode", Side(["off", "on"], "_"), "off"), SharedSide("input", Side((), "_a"))]
        >>> network = InteractiveMachine(shared, [Turn([Component("switch", switch, ["mode", "input"])])], "input")
        >>> verify(network, "aaa").replay.state
        'on'
    """

    kind: ClassVar[str] = "interactive"
    layout = RuleLayout({"stage": "number", "component": "text", "sides": "text", "writes": "text", "runs": "text"})

    shared: tuple[SharedSide, ...]
    stages: tuple[Turn, ...]
    input_side: str

    def __post_init__(self) -> None:
        fields.assign(
            self,
            shared=fields.records(self.shared, "shared", SharedSide, lengths=[2, 3]),
            stages=fields.records(self.stages, "stages", Turn),
            input_side=fields.name(self.input_side, "input_side"),
        )
        if not self.shared or not self.stages or not all(stage.components for stage in self.stages):
            raise InputError("an interactive network needs sides, stages, and a component in each stage")
        with located(place="sides"):
            require_alphabet(self.side_names)
        require_alphabet(tuple(component.name for component in self.components))
        for shared in self.shared:
            with located(place=f"side {quote(shared.name)}"):
                shared.side.numbers(shared.content)
                if len(shared.content) < len(shared.side.head):
                    raise InputError("a side with states needs one to start in")
        with located(place="input_side"):
            self._index(self.input_side)
        fields.assign(self, stages=tuple(map(self._with_symbols_for_text, self.stages)))
        for stage in self.stages:
            for n, component in enumerate(stage.components):
                with located(place=component.place or f"component {quote(component.name)}"):
                    self._check_binding(stage, component)
                    for rival in stage.components[:n]:
                        _refuse_two_writers(rival, component)

    def _with_symbols_for_text(self, stage: Turn) -> Turn:
        """The stage, with each `when` that is text cut into the selector's symbols."""
        known = [s for shared in self.shared if shared.name == stage.selector for s in shared.side.alphabet(0)]
        components = (replace(c, when=fields.spelled(c.when, "when", known)) for c in stage.components)
        return replace(stage, components=tuple(components))

    def _index(self, name: str) -> int:
        if name not in self.side_names:
            raise InputError(f"there is no side {quote(name)}{suggestion(name, self.side_names)}")
        return self.side_names.index(name)

    def _check_binding(self, stage: Turn, component: Component) -> None:
        machine = component.machine
        if isinstance(machine, InteractiveMachine):
            raise InputError("an interactive network cannot be a component")
        if not len(set(component.sides)) == len(component.sides) == len(machine.sides):
            raise InputError(f"name {len(machine.sides)} different sides, for its {', '.join(machine.side_names)}")
        if stray := component.read_only - set(component.sides):
            raise InputError(f"the read-only side {quote(min(stray))} is not one of the component's sides")
        selectable = () if stage.selector is None else self.sides[self._index(stage.selector)].alphabet(0)
        if component.when and not selectable:
            raise InputError("`when` needs a selector on the stage")
        for symbol in component.when:
            if symbol not in selectable:
                raise outside(symbol, selectable)
        for name, own, depth in zip(component.sides, machine.sides, machine.depths, strict=True):
            side = self.sides[self._index(name)]
            if name in component.writes and len(own.head) != len(side.head):
                raise InputError(f"the side {quote(name)} and the component disagree on whether it starts with a state")
            for position in range(depth):
                for symbol in own.alphabet(position):
                    if symbol not in side.numbering(position):
                        raise outside(symbol, side.alphabet(position))

    @property
    def components(self) -> list[Component]:
        """The components of all stages, in order."""
        return [component for stage in self.stages for component in stage.components]

    @cached_property
    def sides(self) -> tuple[Side, ...]:
        """The alphabets of each shared side."""
        return tuple(shared.side for shared in self.shared)

    @cached_property
    def side_names(self) -> tuple[str, ...]:
        """The name of each shared side."""
        return tuple(shared.name for shared in self.shared)

    @property
    def depths(self) -> tuple[int, ...]:
        return self._cascade.depths

    def _turn(self, stage: Turn, words: Words) -> Words | None:
        before = dict(zip(self.side_names, words, strict=True))
        after, moved = dict(before), False
        for component in stage.components:
            if component.when and stage.selector is not None and before[stage.selector][0] not in component.when:
                continue
            result = component.machine.step(tuple(before[name] for name in component.sides))
            if result is not None:
                moved = True
                after |= {
                    n: word for n, word in zip(component.sides, result, strict=True) if n not in component.read_only
                }
        return tuple(after.values()) if moved else None

    def stage_steps(self) -> tuple[Step, ...]:
        return tuple(partial(self._turn, stage) for stage in self.stages)

    def stage_writers(self) -> list[list[Writer]]:
        return [self._writers(stage) for stage in self.stages]

    def _writers(self, stage: Turn) -> list[Writer]:
        """The stage's sides, grouped by the components that write them.

        Those decide a side's new content, whatever the others do.
        """
        written_by = [tuple(n for n, c in enumerate(stage.components) if name in c.writes) for name in self.side_names]
        groups = grouped((numbers, k) for k, numbers in enumerate(written_by))
        writers = []
        for numbers, sides in groups.items():
            turn = Turn(tuple(stage.components[n] for n in numbers), stage.selector)
            cases = [
                placed(case, list(map(self._index, component.sides)), len(self.sides))
                for component in turn.components
                for case in component.machine.cases()
            ]
            writers.append(Writer(tuple(sides), partial(self._turn, turn), cases, numbers))
        return writers

    def step(self, words: Words) -> Words | None:
        moved = False
        for stage in self.stages:
            if (result := self._turn(stage, words)) is not None:
                words, moved = result, True
        return words if moved else None

    def _part(self, component: Component) -> Part:
        indices = tuple(map(self._index, component.sides))
        sides = tuple(self.sides[k] for k in indices)
        kept = frozenset(n for n, name in enumerate(component.sides) if name in component.read_only)
        with located(place=component.place or f"component {quote(component.name)}"):
            shift = VersatileShift(sides, component.machine.depths, tuple(component.machine.rewrites(sides)), kept)
        writes = frozenset(map(self._index, component.writes))
        return Part(component.name, shift, indices, writes, frozenset(component.when) or None)

    @cached_property
    def _cascade(self) -> Cascade:
        stages = (
            Stage(
                self.sides,
                tuple(map(self._part, stage.components)),
                None if stage.selector is None else self._index(stage.selector),
            )
            for stage in self.stages
        )
        return Cascade(self.sides, tuple(stages))

    def lower(self) -> Cascade:
        return self._cascade

    def partitions(self) -> list[tuple[int, ...]]:
        return [intervals([self.sides[self._index(n)] for n in c.sides], c.machine.depths) for c in self.components]

    def input_index(self) -> int:
        return self._index(self.input_side)

    def initial(self, word: Word, head: int = 0, repeat: Word = ()) -> Configuration:
        require_input(word, head)
        return tuple(
            shared.side.stream(shared.content + word, repeat)
            if shared.name == self.input_side
            else shared.side.stream(shared.content)
            for shared in self.shared
        )

    def state(self, configuration: Configuration) -> str | None:
        states = [s.symbols[0] for s, side in zip(configuration, self.sides, strict=True) if side.head]
        return ", ".join(states) or None

    def show(self, configuration: Configuration, limit: int = 24) -> str:
        """The configuration as text: the first two sides as a dotted sequence, then each further side.

        Of a further side that has states, only the state is shown.
        """
        first = " . ".join(self.show_side(k, configuration, limit) for k in range(min(len(self.sides), 2))).strip()
        others = (
            stream.symbols[0] if side.head else self.show_side(k, configuration, limit, leftwards=False)
            for k, (side, stream) in enumerate(zip(self.sides, configuration, strict=True))
            if k >= 2
        )
        return " | ".join([first, *map(printable, others)])

    def describe(self) -> str:
        sizes = (len(self.components), "component"), (len(self.stages), "stage"), (len(self.sides), "side")
        return ", ".join(["interactive automata network", *(counted(*size) for size in sizes)])

    def settings(self) -> dict[str, Any]:
        """The input side. The shared sides and the stages are no settings, but parts of their own."""
        return {"input_side": self.input_side}

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """A row for each component, whose machine has the rules."""
        for n, stage in enumerate(self.stages, start=1):
            for c in stage.components:
                runs = f"if {stage.selector} shows one of {show_rule_word(c.when)}" if c.when else "always"
                yield n, c.name, ", ".join(c.sides), ", ".join(side for side in c.sides if side in c.writes), runs

    def _repr_html_(self) -> str:
        shown = self.components[:MAX_SHOWN_ROWS]
        return self._html() + "".join(c.machine._html(f"Component {quote(c.name)}: ") for c in shown)

    @cached_property
    def rule_lines(self) -> tuple[str, ...]:
        """The rules of all components as lines of text, each after its component's name."""
        return tuple(f"{c.name}: {line}" for c in self.components for line in c.machine.rule_lines)

    def _fired(self, words: Words) -> list[int]:
        fired, first = [], 0
        for stage, step in zip(self.stages, self.stage_steps(), strict=True):
            sides = dict(zip(self.side_names, words, strict=True))
            for c in stage.components:
                if not c.when or sides[stage.selector or ""][0] in c.when:
                    fired += [first + n for n in c.machine._fired(tuple(sides[name] for name in c.sides))]
                first += len(c.machine.rule_lines)
            words = step(words) or words
        return fired


def _refuse_two_writers(first: Component, second: Component) -> None:
    together = not first.when or not second.when or set(first.when) & set(second.when)
    if together and (contested := first.writes & second.writes):
        raise InputError(
            f"{quote(first.name)} and {quote(second.name)} both write the side {quote(min(contested))} in one "
            "stage; make it read-only for one, or give them different stages or selector symbols"
        )
