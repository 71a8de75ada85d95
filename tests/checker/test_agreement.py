"""`verify`, the checker and a plain evaluator give the same answer, on random machines and on edits of each claim.

The evaluator looks at single configurations. So a claim that the others uphold must survive a sample of them, and a
claim that they deny must fail on the counterexample of `verify`. With ``-s``, pytest shows how the cases came out.
"""

import copy
import itertools
import json
import random
from collections import Counter
from contextlib import suppress
from dataclasses import astuple, replace

import pytest
from gmpy2 import mpq
from hypothesis import Phase, given, note, reject, settings
from hypothesis import strategies as st

from exactnda import InputError, checker, verify
from exactnda.formats.document import Document
from exactnda.formats.native import document_from_tree, write_json
from exactnda.machines import AutomatonRule
from exactnda.machines.subsets import NondeterministicAutomaton, determinize
from exactnda.network.model import ACTIVATIONS
from exactnda.support.options import ENCODINGS
from exactnda.verification.certificate import certificate_to_json
from tests.checker import plain
from tests.checker.mixtures import mixtures
from tests.helpers import TINY, check, nudged, rewired
from tests.strategies import CLASSES, automata, with_word, words

STEPS = 12
SAMPLED = 25
MOST_UNITS = 600
BUDGET = 5000
HOLDS, FAILS, MALFORMED = 0, 1, 2


@st.composite
def subset_automata(draw):
    state = st.sampled_from("pqr")
    rules = draw(st.lists(st.builds(AutomatonRule, state, words("ab", 2), state), min_size=2, max_size=6))
    written = NondeterministicAutomaton(tuple(rules), "p", draw(st.frozensets(state)), "_", symbols=("_", "a", "b"))
    return determinize(written)


def endless(machine):
    return replace(machine, endless=True, accept=frozenset(), accept_by="final")


DOCUMENTS = CLASSES | {
    "either way": with_word(automata(1, 1).map(lambda machine: replace(machine, accept_by="either"))),
    "endless": with_word((automata() | automata(1, 1)).map(endless)),
    "subsets": with_word(subset_automata()),
    "split": with_word((automata() | automata(1)).map(lambda machine: machine.symbol_by_symbol())),
}


def as_pairs(configuration):
    return [(side.symbols, side.repeat) for side in configuration]


def agreed(result, chance):
    """The verdict of `verify`, once the evaluator and the checker have given the same."""
    certificate = certificate_to_json(result)
    note(f"certificate: {certificate}")
    status, message = check(certificate)
    if result.verdict == "refuted":
        configurations = [as_pairs(result.counterexample.configuration)]
    else:
        sample = plain.random_configurations(certificate["network"]["encoding"], chance)
        configurations = itertools.islice(sample, SAMPLED)
    errs = plain.errs_on_any(certificate, configurations)
    assert all(plain.is_true_run(plain.table_of(certificate), run) for run in certificate["runs"])
    if result.verdict == "undecided":
        assert not (errs and status == HOLDS), message
        return "undecided by verify"
    assert errs == (result.verdict == "refuted")
    if "[limit]" in message and result.construction.kind is None:
        return "beyond the checker's limits"
    assert status == (FAILS if errs else HOLDS), message
    return result.verdict


def edited_network(network, chance):
    """One change, which may or may not do harm."""
    target, source, weight = chance.choice(list(network.weights()))
    change = chance.choice(["nudge", "nudge", "scale", "cut", "connect", "activation", "order", "state", "hints"])
    if change == "nudge":
        return nudged(network, target, source, chance.choice([TINY, -TINY, mpq(1, 7), mpq(-1, 64)]))
    if change == "scale":
        return network.with_weight(target, source, weight * chance.choice([2, -1, mpq(1, 2)]))
    if change == "cut":
        return network.with_weight(target, source, 0)
    if change == "connect":
        return nudged(network, target, chance.choice(network.state), chance.choice([TINY, -1]))
    if change == "activation":
        units = list(network.units)
        units[target] = units[target]._replace(activation=chance.choice(ACTIVATIONS[1:]))
        return replace(network, units=tuple(units))
    if change == "order":
        return rewired(network, chance.sample(range(len(network.units)), len(network.units)))
    if change == "state":
        return replace(network, state=tuple(chance.sample(network.state, len(network.state))))
    return replace(network, stages=chance.choice([(), tuple(layer[::-1] for layer in network.stages)]))


def edit_rules(table, chance):
    """Drop a rule, or change one of its entries."""
    rule, other = chance.choice(table["rules"]), chance.choice(table["rules"])
    key = chance.choice(list(rule))
    if chance.random() < 0.25:
        table["rules"].remove(rule)
    elif key == "move" and table["tapes"] == 1:
        rule[key] = chance.choice("LRS")
    elif key == "shift":
        rule[key] += chance.choice([-1, 1])
    elif key in ("pop", "push") and table["stacks"] == 1:
        rule[key] = chance.choices(table["stack_symbols"], k=chance.randint(0, 2))
    else:
        rule[key] = copy.deepcopy(other[key])


def edit_binding(table, stage, component, chance):
    """Change when and where a component runs, or give a finite automaton a stack that it pops."""
    change = chance.choice(["read_only", "when", "order", "stack"])
    if change == "read_only":
        component["read_only"] = sorted(set(component["read_only"]) ^ {chance.choice(component["sides"])})
    elif change == "when":
        component["when"] = copy.copy(chance.choice([[], chance.choice(stage["components"])["when"]]))
    elif change == "order" or component["class"] != "finite-state":
        chance.shuffle(table["stages"])
    else:
        (symbols,) = (side["symbols"] for side in table["sides"] if side["name"] == component["sides"][0])
        component |= {"class": "pushdown", "stacks": 1, "stack": [], "stack_symbols": symbols, "accept_by": "final"}
        component["rules"] = [rule | {"pop": [top], "push": []} for rule in component["rules"] for top in symbols]


def edited_machine(original, chance):
    """The machine with one change, which keeps its sides."""
    table = copy.deepcopy(original)
    for _ in range(10):
        stage = chance.choice(table["stages"]) if table["class"] == "interactive" else None
        part = chance.choice(stage["components"]) if stage else table
        if stage and chance.random() < 0.5:
            edit_binding(table, stage, part, chance)
        elif "accept" in part and chance.random() < 0.15:
            part["accept"] = sorted(set(part["accept"]) ^ {chance.choice(part["states"])})
        elif part["rules"]:
            edit_rules(part, chance)
        if table != original:
            break
    return document_from_tree(table).machine


def with_another_symbol(encoding, configuration, chance):
    k = chance.randrange(len(configuration))
    side, (symbols, repeat) = encoding["sides"][k], configuration[k]
    symbols = list(symbols + repeat)
    if symbols:
        position = chance.randrange(len(symbols))
        alphabet = [*side["head"][position:], side["tail"]][0]
        symbols[position] = alphabet[alphabet.index(symbols[position]) - 1]
    return [*configuration[:k], (tuple(symbols), repeat), *configuration[k + 1 :]]


def edited_run(certificate, chance):
    """The run with one change. It may still be true, as where it only ends earlier."""
    table, encoding, (run,) = plain.table_of(certificate), certificate["network"]["encoding"], certificate["runs"]

    def written(configuration):
        return [{"symbols": list(symbols), "repeat": list(repeat)} for symbols, repeat in configuration]

    def followed(start, most):
        *earlier, end = itertools.islice(plain.configurations_of(table, start), most + 1)
        ending = {"steps": len(earlier), "end": written(end), "outcome": plain.outcome(table, end)}
        return run | {"start": written(start), **ending}

    start, some_steps = plain.read_configuration(run["start"]), chance.randint(0, run["steps"])
    change = chance.choice(["earlier", "later", "elsewhere", "steps", "outcome", "start", "end"])
    if change == "earlier":
        return followed(start, some_steps)
    if change == "later":
        later = followed(start, some_steps)["end"]
        return run | {"start": later, "steps": run["steps"] - some_steps, "resumed": chance.random() < 0.5}
    if change == "elsewhere" and encoding["kind"] != "cylinder":
        return followed(with_another_symbol(encoding, start, chance), some_steps)
    if change in ("start", "end"):
        return run | {change: written(with_another_symbol(encoding, plain.read_configuration(run[change]), chance))}
    if change == "outcome":
        return run | {"outcome": chance.choice(["halted", "accepted", "rejected", "running"])}
    return run | {"steps": abs(run["steps"] + chance.choice([-1, 1]))}


def verify_gives(result, run):
    """Whether `verify`, on some input, has this run: the same start, steps, end and outcome."""
    machine = result.construction.machine
    start = plain.read_configuration(run["start"])
    k = machine.input_index()
    symbols, repeat = astuple(machine.sides[k].stream(*start[k]))
    has_head = machine.kind in ("turing", "shift")
    left = start[0][0][len(machine.sides[0].head) :][::-1] if has_head else ()
    # An interactive machine's input stands behind whatever its side starts with.
    for skipped, forever in itertools.product(range(4), [(), repeat]):
        with suppress(InputError):
            document = Document(machine).with_input(left + (symbols + forever * 4)[skipped:], len(left), forever)
            if plain.are_equal(as_pairs(document.initial()), start):
                again = verify(document, network=result.network, steps=run["steps"], engine="full")
                (own,) = certificate_to_json(again)["runs"]
                same_end = plain.are_equal(*(plain.read_configuration(either["end"]) for either in (own, run)))
                return same_end and (own["steps"], own["outcome"]) == (run["steps"], run["outcome"])
    return False


def agreed_on_run(result, chance):
    """Whether an edited run is true, once all that can judge it have given the same answer."""
    certificate = certificate_to_json(result)
    run = edited_run(certificate, chance)
    note(f"edited run: {run}")
    status, message = check(certificate | {"runs": [run]})
    is_cylinder = result.network.encoding.kind == "cylinder"
    try:
        is_true = plain.is_true_run(plain.table_of(certificate), run)
    except IndexError:
        assert is_cylinder, "only a cylinder can be used up"
        is_true = False
    if is_cylinder and is_true and status == FAILS and run["start"] != certificate["runs"][0]["start"]:
        # A step needs as many symbols as any rule looks at, though this run may not depend on the last of them.
        assert "[run-length]" in message or "too shallow" in message
        return "too shallow a cylinder"
    assert status == (HOLDS if is_true else FAILS), message
    # `verify` resumes no run, pads a cylinder as it likes, and counts a chain of split rules as one step.
    if not (run["resumed"] or is_cylinder or "intermediate" in plain.table_of(certificate)):
        assert verify_gives(result, run) == is_true
    return "true" if is_true else "false"


def compare(document, encoding, construction, chance, tally):
    """One machine as it is built, and then with its network, its run and its table edited."""
    options = {"steps": STEPS, "engine": "full", "max_units": MOST_UNITS}
    try:
        result = verify(document, encoding=encoding, construction=construction, **options)
    except InputError:  # It is too large, or no compact network serves, or the encoding leaves out this input.
        reject()
    assert agreed(result, chance) == "certified"
    tally[f"machine: {construction}, {encoding}"] += 1
    tally[f"edited run: {agreed_on_run(result, chance)}"] += 1
    options["budget"] = BUDGET
    edited = verify(document, network=edited_network(result.network, chance), **options)
    tally[f"edited network: {agreed(edited, chance)}"] += 1
    try:
        machine = edited_machine(plain.table_of(certificate_to_json(result)), chance)
        edited = verify(replace(document, machine=machine), network=result.network, **options)
    except InputError:
        tally["edited machine: not a valid one"] += 1
    else:
        tally[f"edited machine: {agreed(edited, chance)}"] += 1


def compare_many(documents, share, **more):
    """Draw this share of the profile's number of machines, and count how their claims came out."""
    tally, different = Counter(), set()

    @settings(max_examples=int(settings().max_examples * share), **more)
    @given(documents)
    def run(document):
        # Hypothesis favours the first of some choices. These are to be spread evenly.
        chance = random.Random(write_json(document))
        compare(document, chance.choice(ENCODINGS), chance.choice(["paper", "compact"]), chance, tally)
        different.add(document.machine)

    run()
    tally["different machines"] = len(different)
    print(*(f"\ntally: {count} {heading}" for heading, count in sorted(tally.items())))
    return tally


@pytest.mark.timeout(0)
@pytest.mark.parametrize("kind", DOCUMENTS)
def test_all_three_agree_on_each_class(kind):
    tally = compare_many(DOCUMENTS[kind], share=1 / 5)
    assert tally["edited network: refuted"] > 0


@pytest.mark.thorough
@pytest.mark.timeout(0)
def test_all_three_agree_on_mixtures_of_classes():
    tally = compare_many(mixtures(), share=2)
    for edit in ("network: certified", "network: refuted", "machine: certified", "machine: refuted"):
        assert tally[f"edited {edit}"] > 5
    assert min(tally["edited run: true"], tally["edited run: false"]) > 5


@settings(max_examples=5 * settings().max_examples)
@given(mixtures())
def test_the_checker_and_the_prover_look_equally_deep(document):
    """Under the cylinder encoding the depths are part of the claim: they say which words it covers."""
    table = json.loads(write_json(document), object_pairs_hook=checker.unique_keys)
    assert (
        tuple(checker.read_machine(checker.Json(table, "machine"), checker.Limits()).depths) == document.machine.depths
    )


def forget_what_lies_behind_the_state(monkeypatch):
    def split(self, words):
        return words[0][0], words[1], [words[0][1:] if self.stacks else (), *words[2:]]

    monkeypatch.setattr(checker.Automaton, "split", split)


def write_read_only_sides(monkeypatch):
    original = checker.Component
    monkeypatch.setattr(
        checker, "Component", lambda machine, sides, _, when: original(machine, sides, set(sides), when)
    )
    monkeypatch.setattr(checker, "require_one_writer", lambda *_: None)


def prove_nothing(monkeypatch):
    monkeypatch.setattr(checker.Proof, "find_fault", lambda _: None)


def take_any_start(monkeypatch):
    monkeypatch.setattr(checker, "require_proper_start", lambda *_: None)


@pytest.mark.parametrize(
    "plant", [forget_what_lies_behind_the_state, write_read_only_sides, prove_nothing, take_any_start]
)
def test_a_fault_in_the_checker_shows_as_a_disagreement(plant, monkeypatch):
    plant(monkeypatch)
    with pytest.raises(AssertionError, match=r"HOLDS|FAILS"):
        compare_many(mixtures(), share=2, phases=[Phase.generate], report_multiple_bugs=False)
