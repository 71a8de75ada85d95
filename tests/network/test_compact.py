"""The compact construction: its sizes, that it computes the paper's Φ, and that its proof misses no cell."""

import json
import math
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactnda import InputError, build_network, verify, write_network
from exactnda.formats.document import Document
from exactnda.machines import (
    Component,
    DottedShift,
    Grammar,
    InteractiveMachine,
    Production,
    SharedSide,
    ShiftRule,
    TuringMachine,
    TuringRule,
    Turn,
)
from exactnda.machines.words import Side, front
from exactnda.network import count_units
from exactnda.network.construction import construct
from exactnda.network.encoding import Encoding
from exactnda.prover.blocks import first_cell, whole_grid
from exactnda.prover.cuts import find_fault_inside
from exactnda.prover.folding import Folder
from exactnda.prover.proof import each_cell
from exactnda.prover.regions import Budget
from exactnda.replay.engines import arrays, base
from tests.helpers import check, judged, nudged, run, with_units
from tests.prover.test_foreign_networks import mutated
from tests.strategies import CLASSES, turing_machines, with_tape

POINT_ENCODINGS = st.sampled_from(["goedel", "cantor", "dyadic"])


def bits(count):
    return math.ceil(math.log2(count))


def sparse_machine(tapes, states, symbols, rules):
    chance, names, alphabet = random.Random(1), [f"q{n}" for n in range(states)], "_abcdefghijk"[:symbols]

    def word(choices):
        return tuple(chance.choices(choices, k=tapes))

    cases = sorted({(chance.choice(names), word(alphabet)) for _ in range(rules)})
    table = (TuringRule(state, read, word(alphabet), word("LLRS"), chance.choice(names)) for state, read in cases)
    return TuringMachine(tuple(table), "q0", "_", tapes, tuple(names), (tuple(alphabet),) * tapes)


@pytest.mark.parametrize(
    ("name", "units", "depth"), [("minsky-7-4", 24, 8), ("bb5", 18, 6), ("neary-woods-6-4", 23, 8)]
)
def test_known_sizes(name, units, depth):
    result = verify(name, construction="compact", steps=100).to_json()
    assert [result[key] for key in ("verdict", "construction", "units", "depth")] == [
        "certified",
        "compact",
        units,
        depth,
    ]
    assert verify(name, steps=0).to_json()["construction"] == "paper"


@given(turing_machines() | turing_machines(3, 3, tapes=2) | turing_machines(2, 2, tapes=3))
def test_the_size_is_within_its_formula(machine):
    q, g, k, r = len(machine.states), len(machine.symbols[0]), machine.tapes, len(machine.rules)
    units = len(build_network(machine, construction="compact").units)
    assert units <= r + bits(q) + k * (2 * bits(g) + 6) + 1
    assert k > 1 or units <= q + g + 3 * bits(g) + 7


def test_a_grammar_needs_no_unit_for_each_lookahead():
    terminals = [f"t{n}" for n in range(30)]
    rules = [Production("T", (t,)) for t in terminals]
    rules += [p for n in range(30) for p in (Production(f"N{n}", ("T", f"N{n + 1}")), Production(f"N{n}", ()))]
    grammar = Grammar((*rules, Production("N30", ())), "N0")
    result = verify(grammar, terminals[:5], construction="compact")
    assert (result.verdict, result.replay.outcome) == ("certified", "accepted")
    assert result.units < 2 * len(rules) < len(grammar.lower().rules) // 4


@pytest.mark.parametrize("kind", CLASSES)
@settings(max_examples=settings().max_examples // 3)
@given(data=st.data(), encoding=POINT_ENCODINGS)
def test_both_constructions_are_certified_and_give_the_same_points(kind, data, encoding):
    document = data.draw(CLASSES[kind])
    paper = verify(document, encoding=encoding, steps=25, engine="full")
    for engine in ("full", "window"):
        compact = verify(document, encoding=encoding, steps=25, engine=engine, construction="compact", budget=0)
        assert (paper.verdict, compact.verdict) == ("certified", "certified")
        assert replace(compact.replay, engine="full") == paper.replay
    assert compact.units <= paper.units
    assert check(compact)[0] == 0
    if encoding == "cantor":
        assert {unit.activation for unit in compact.network.units} == {"one", "ramp"}


def test_a_symbol_is_carried_between_sides_that_number_it_differently():
    mover = DottedShift((ShiftRule(((), ()), ((), ()), -2),), (0, 0), symbols=("_", "a", "b"))
    shared = SharedSide("u", Side((), tuple("_cba"))), SharedSide("input", Side((), tuple("_ab")))
    machine = InteractiveMachine(shared, (Turn((Component("m", mover, ("u", "input")),)),), "input")
    result = verify(machine, "abba", construction="compact", steps=3)
    assert (result.verdict, result.replay.configuration[0].symbols) == ("certified", tuple("__abba"))


FIVE_TAPES = sparse_machine(5, 19, 9, 32)
LEFTWARD = next(rule for rule in FIVE_TAPES.rules if "L" in rule.move)


def erring_in(cell, output):
    """The compact network, with one more unit: it adds 10⁻³⁰ to one output in this one cell."""
    network, terms, ones = build_network(FIVE_TAPES, construction="compact"), {}, 0
    names = [unit.name[2:] for unit in network.units[1:11]]
    for name, side, word in zip(names, FIVE_TAPES.sides, cell, strict=True):
        for position, number in enumerate(side.numbers(word)):
            for place in range(bits(len(side.alphabet(position)))):
                terms[f"{name}[{position}].bit{place}"] = 1 if number >> place & 1 else -1
                ones += number >> place & 1
    network = with_units(network, network.depth - 1, ("stray", "ramp", terms | {"bias": 1 - ones}))
    return nudged(network, output, "stray")


@pytest.mark.parametrize("output", ["c_x", "c_x10"])
@pytest.mark.parametrize("has_rule", [True, False])
def test_one_wrong_cell_in_ten_billion_is_found(has_rule, output):
    state, read = (LEFTWARD.state, LEFTWARD.read) if has_rule else ("q18", tuple("gahbf"))
    cell = tuple(half for behind, under in zip("dgchb", read, strict=True) for half in ((behind,), (under,)))
    cell = ((state, *cell[0]), *cell[1:])
    assert (FIVE_TAPES.step(cell) is not None) == has_rule
    result = judged(FIVE_TAPES, erring_in(cell, output), steps=0)
    assert (result.verdict, result.proof.cells > 10**10) == ("refuted", True)
    assert front(result.counterexample.configuration, FIVE_TAPES.depths) == cell
    assert [name for _, name in result.counterexample.blame] == ["stray"]


def test_a_compact_network_read_back_needs_no_budget_and_no_raised_limit(tmp_path):
    write_network(build_network(FIVE_TAPES, construction="compact"), tmp_path / "network.json")
    result = judged(FIVE_TAPES, tmp_path / "network.json", budget=0)
    assert (result.verdict, result.proof.cells, result.to_json()["construction"]) == ("certified", 19 * 9**10, None)
    assert result.proof.boxes < 5000


def cell_by_cell(construction):
    """The proof without its shortcuts: every output, in every single cell."""
    encoding, circuit, folder = construction.encoding, construction.circuit, Folder(construction.circuit)
    for block, _, residual in each_cell(folder, whole_grid(encoding, construction.machine.depths)):
        cell = first_cell(block)
        expected = []
        for k, after in enumerate(construction.machine.step(cell) or cell):
            (low, width), (new_low, new_width) = encoding.interval(k, cell[k]), encoding.interval(k, after)
            expected.append((new_low - low * new_width / width, ((circuit.inputs[k], new_width / width),)))
        if residual.outputs != expected and find_fault_inside(
            folder, block, range(len(cell)), residual, expected, Budget(10**6)
        ):
            return "refuted"
    return "certified"


@pytest.mark.parametrize("kind", ["turing", "two tapes", "pushdown", "shift"])
@settings(max_examples=settings().max_examples // 2)
@given(data=st.data(), encoding=POINT_ENCODINGS)
def test_the_shortcuts_never_change_a_verdict(kind, data, encoding):
    machine = data.draw(CLASSES[kind]).machine
    network = build_network(machine, encoding=encoding, construction="compact")
    try:
        network = data.draw(mutated(network))
    except InputError:
        return
    result = judged(machine, network, steps=0)
    assert result.verdict == cell_by_cell(result.construction)


@given(with_tape(turing_machines(3, 3, tapes=2)))
@settings(max_examples=10)
def test_an_engine_may_forget_its_cells_at_any_time(document):
    construction = construct(document.machine, construction="compact")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(arrays, "MAX_NUMBERS", 0)
        patch.setattr(base, "MAX_KEPT", 1)
        window = run(construction, document, 60, "window")
    assert replace(window, engine="full") == run(construction, document, 60, "full")


def test_a_machine_of_more_cells_than_an_integer_holds_runs_in_the_window():
    blanks = ("_",) * 11
    rules = tuple(TuringRule("A", (s, *blanks), (s,) * 12, ("R",) * 12, "A") for s in "abcdefgh")
    document = Document(TuringMachine(rules, "A", "_", 12)).with_input("abcdefgh" * 20)
    result = verify(document, construction="compact", engine="window")
    assert (result.verdict, result.proof.cells > 2**64) == ("certified", True)
    assert (result.replay.engine, result.replay.steps, result.replay.notes) == ("window", 160, ())


def test_the_error_for_a_large_network_names_the_compact_size():
    assert count_units(FIVE_TAPES, Encoding("goedel", FIVE_TAPES.sides)).total > 6 * 10**11
    with pytest.raises(InputError, match=r"With --construction compact it needs 10[0-9]"):
        verify(FIVE_TAPES)


@pytest.mark.parametrize(
    ("machine", "options", "message"),
    [
        ("bb2", {"encoding": "cylinder"}, "not a cylinder"),
        ("bb2", {"network": build_network("bb2")}, "leave out --construction"),
        ("bb2", {"max_units": 2}, "--max-units"),
        (DottedShift((ShiftRule(((), ("a",)), ((), ("b",)), -40),), (0, 1)), {}, "39 unread symbols"),
    ],
)
def test_refusals(machine, options, message):
    with pytest.raises(InputError, match=message):
        verify(machine, construction="compact", **options)


def test_every_command_takes_the_construction(cli, tmp_path):
    (tmp_path / "list").write_text("bb5\n")
    (tmp_path / "words").write_text("1\n")
    flag = ("--construction", "compact")
    assert json.loads(cli("batch", tmp_path / "list", "--steps", 5, "--jobs", 1, *flag).out)["units"] == 18
    assert json.loads(cli("test", "bb5", tmp_path / "words", "--steps", 5, "--json", *flag).out)["units"] == 18
    assert len(json.loads(cli("export", "bb5", *flag).out)["units"]) == 18
    assert cli("trace", "bb5", "--json", *flag).out == cli("trace", "bb5", "--json").out
