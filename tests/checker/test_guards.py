"""Every guard of the checker, tripped by a certificate that is wrong in just that way."""

import ast
import copy
import functools
import json
import re
import runpy
import sys
import traceback

import pytest
from gmpy2 import mpq

from exactnda import build_network, checker, verify
from exactnda.machines import AutomatonRule, FiniteStateMachine, PushdownAutomaton
from exactnda.machines.subsets import NondeterministicAutomaton, determinize
from exactnda.verification.certificate import certificate_to_json
from tests.helpers import ROOT, check, nudged, with_units

pytestmark = pytest.mark.guard

SOURCE = ROOT / "exactnda" / "checker.py"
LONG_RULES = (
    AutomatonRule("p", tuple("abc"), "q", (("X",),), (("Y", "X"),)),
    AutomatonRule("p", tuple("abd"), "p", (("X",),), (("X",),)),
    AutomatonRule("q", (), "f", (("Y", "X"),), ((),)),
)
SPLIT = PushdownAutomaton(LONG_RULES, "p", frozenset("f"), stacks=(("X",),)).symbol_by_symbol()
CHOICES = [("p", "a", "p"), ("p", "b", "p"), ("p", "ab", "q"), ("q", "a", "q"), ("r", "", "q"), ("q", "", "r")]
SUBSETS = determinize(
    NondeterministicAutomaton(tuple(AutomatonRule(p, tuple(w), q) for p, w, q in CHOICES), "p", frozenset("r"), "_")
)


@functools.cache
def good(name):
    if name == "split":
        return certificate_to_json(verify(SPLIT, "abdabc"))
    if name == "subsets":
        return certificate_to_json(verify(SUBSETS, "baba"))
    if name == "oblique":
        halves = ("p", "ramp", {"c_x": 1, "c_y": -1}), ("m", "ramp", {"c_x": -1, "c_y": 1})
        network = with_units(build_network("bb2", encoding="cantor"), 0, *halves)
        return certificate_to_json(verify("bb2", network=nudged(network, "c_x", "p", mpq(1, 7))))
    machine, _, encoding = name.partition(" ")
    return certificate_to_json(verify(machine, encoding=encoding or None, steps=200))


def setting(*path_and_value):
    *path, key, value = path_and_value

    def change(tree):
        for step in path:
            tree = tree[step]
        tree[key] = value

    return change


def flying(tree):
    tree |= copy.deepcopy(good("0RA1RA"))
    tree["runs"][0]["steps"] = 10**200


def emptied(tree):
    tree["network"] |= {"units": [], "weights": [], "schedule": [[]], "state": []}
    tree["network"]["encoding"]["sides"] = []


PLAIN = {
    "another machine": (setting("machine", good("bb3")["machine"]), 1, "wrong-alphabet"),
    "another rule": (setting("machine", "rules", 0, "write", "0"), 1, "commutation"),
    "a rule left out": (lambda c: c["machine"]["rules"].pop(), 1, "commutation"),
    "no rules": (setting("machine", "rules", []), 1, "commutation"),
    "two rules for one case": (lambda c: c["machine"]["rules"].append(c["machine"]["rules"][0]), 2, "nondeterministic"),
    "another start state": (setting("machine", "start", "B"), 1, "run-start"),
    "an unknown class": (setting("machine", "class", "oracle"), 2, "unknown-name"),
    "an empty machine": (setting("machine", {}), 2, "missing-key"),
    "no states": (setting("machine", "states", []), 2, "empty-alphabet"),
    "a step too many": (setting("runs", 0, "steps", 108), 1, "run-length"),
    "a step too few": (setting("runs", 0, "steps", 106), 1, "run-end"),
    "negative steps": (setting("runs", 0, "steps", -1), 2, "out-of-range"),
    "steps as true": (setting("runs", 0, "steps", True), 2, "wrong-type"),
    "steps without end": (setting("runs", 0, "steps", 10**15), 1, "run-length"),
    "a head that flies too far": (flying, 2, "limit"),
    "a number for a symbol": (setting("runs", 0, "end", 1, "symbols", [1]), 2, "wrong-type"),
    "another end": (lambda c: c["runs"][0]["end"][1]["symbols"].append("1"), 1, "run-end"),
    "another input": (setting("runs", 0, "start", 1, "symbols", ["1"]), 1, "run-length"),
    "another outcome": (setting("runs", 0, "outcome", "accepted"), 1, "run-outcome"),
    "a run without its end": (lambda c: c["runs"][0].pop("end"), 2, "missing-key"),
    "a start that the claim leaves out": (setting("runs", 0, "start", 1, "repeat", ["1"]), 1, "excluded-tail"),
    "a wrong weight": (setting("network", "weights", 0, 2, "2"), 1, "commutation"),
    "no weights": (setting("network", "weights", []), 1, "commutation"),
    "a repeated weight": (lambda c: c["network"]["weights"].append([1, 15, "0"]), 2, "repeated-weight"),
    "a repeated symbol": (setting("network", "encoding", "sides", 1, "tail", ["0", "1", "1"]), 2, "repeated-symbol"),
    "a symbol left out": (setting("network", "encoding", "sides", 1, "tail", ["0"]), 1, "wrong-alphabet"),
    "an empty alphabet": (setting("network", "encoding", "sides", 1, "tail", []), 2, "empty-alphabet"),
    "a blank that is not 0": (setting("network", "encoding", "sides", 1, "tail", ["1", "0"]), 1, "blank-not-zero"),
    "another encoding": (setting("network", "encoding", "kind", "cantor"), 1, "commutation"),
    "an index out of range": (setting("network", "weights", 0, 0, 55), 2, "out-of-range"),
    "a negative index": (setting("network", "weights", 0, 1, -1), 2, "out-of-range"),
    "a JSON float": (setting("network", "weights", 0, 2, 1.0), 2, "json-float"),
    "a decimal": (setting("network", "weights", 0, 2, "1.0"), 2, "not-rational"),
    "a zero denominator": (setting("network", "weights", 0, 2, "1/0"), 2, "zero-denominator"),
    "too many digits": (setting("network", "weights", 0, 2, "1" * 100_001), 2, "limit"),
    "an empty schedule": (setting("network", "schedule", []), 2, "empty-schedule"),
    "a unit updated twice": (lambda c: c["network"]["schedule"].append([1]), 2, "updated-twice"),
    "a schedule out of order": (lambda c: c["network"]["schedule"].reverse(), 2, "reads-later-unit"),
    "state units never updated": (lambda c: c["network"]["schedule"].pop(), 1, "commutation"),
    "state units swapped": (setting("network", "state", [2, 1]), 1, "commutation"),
    "one state unit twice": (setting("network", "state", [1, 1]), 2, "repeated-unit"),
    "no state units": (setting("network", "state", []), 2, "wrong-length"),
    "the bias as a state unit": (setting("network", "state", [0, 1]), 2, "constant-state"),
    "an unknown activation": (setting("network", "units", 3, "activation", "tanh"), 2, "unknown-name"),
    "a linear unit in version 1": (setting("network", "units", 1, "activation", "linear"), 2, "unknown-name"),
    "an empty network": (emptied, 2, "empty-schedule"),
    "an unknown version": (setting("version", 3), 2, "unknown-version"),
    "an unknown network version": (setting("network", "version", 0), 2, "unknown-version"),
    "another format": (setting("format", "exactnda-network"), 2, "unknown-format"),
    "deep nesting": (setting("note", json.loads("[" * 40 + "]" * 40)), 2, "limit"),
}

TEXTS = {
    "a repeated key": (json.dumps(good("bb4")).replace('"steps": 107', '"steps": 1, "steps": 107'), "repeated-key"),
    "a cut-off file": (json.dumps(good("bb4"))[:-40], "not-json"),
    "an empty file": ("", "not-json"),
    "a list": ("[]", "wrong-type"),
    "nesting without end": ("[" * 200_000, "limit"),
}


def repeating(*path):
    """Add a copy of the first item of a list."""

    def change(tree):
        for step in path:
            tree = tree[step]
        tree.append(copy.deepcopy(tree[0]))

    return change


def several(*changes):
    return lambda tree: [change(tree) for change in changes]


def chained(tree):
    network = tree["network"]
    for n in range(len(network["units"]), len(network["units"]) + 500):
        network["units"].append({"activation": "ramp"})
        network["weights"].append([n, n - 1, "1" + "0" * 400])
        network["schedule"].append([n])


def idling(tree):
    tree["network"]["units"] += [{"activation": "ramp"}] * 2
    tree["network"]["weights"].append([55, 56, "1"])


def as_component(**keys):
    return lambda tree: tree["machine"]["stages"][0]["components"][0].update(keys)


def emptying_the_state(tree):
    """A shift has no state, but is bound to a side that has one."""
    side = next(side for side in tree["machine"]["sides"] if "states" in side)
    tree["machine"]["stages"][0]["components"][0]["sides"][0] = side["name"]


def pushing_a_stranger(tree):
    component = tree["machine"]["stages"][0]["components"][0]
    component["stack_symbols"].append("new")
    component["rules"][0]["right"].append("new")


def smuggling_a_match(tree):
    """The grammar's sides share no symbol, so it never shortens them. Then a shift puts a stranger on both."""
    bound = {"sides": ["left", "right"], "read_only": [], "when": [], "blank": "_"}
    shift = {"class": "shift", "domain": [-2, 1], "symbols": ["_", "z"]}
    rules = [{"read": [["_"], ["_"]], "write": [["z"], ["z"]], "shift": 0}]
    grammar = {"class": "grammar", "start": "S", "symbols": ["_"], "stack_symbols": ["_", "S"]}
    parts = [shift | {"rules": rules}, grammar | {"rules": [{"left": "S", "right": ["S"]}]}, shift | {"rules": []}]
    tree["machine"] |= {
        "input_side": "right",
        "sides": [{"name": name, "symbols": ["_"], "start": []} for name in bound["sides"]],
        "stages": [{"components": [bound | part]} for part in parts],
    }
    tree["network"] |= {"units": [{"activation": "ramp"}] * 2, "weights": [], "schedule": [[0, 1]], "state": [0, 1]}
    tree["network"] |= {"stages": [], "encoding": {"kind": "goedel", "sides": [{"head": [], "tail": ["_"]}] * 2}}
    tree["runs"] = []


def rule_of(tree, wanted):
    return next(rule for rule in tree["derived"]["machine"]["rules"] if wanted(rule))


def changing_link(wanted, **keys):
    return lambda tree: rule_of(tree, wanted).update(keys)


def is_first_link(rule):
    return rule["next"].startswith("~")


def is_last_link(rule):
    return rule["state"].startswith("~") and not is_first_link(rule)


def everywhere(*path_and_value):
    """The same change to the written and to the derived machine."""
    return several(setting("machine", *path_and_value), setting("derived", "machine", *path_and_value))


START, END = ("runs", 0, "start"), ("runs", 0, "end")
OTHERS = {
    "bb4": {
        "a start hidden behind an input key": (setting("machine", "input", []), 2, "unknown-key"),
        "a verdict of its own": (setting("verdict", "certified"), 2, "unknown-key"),
        "a derivation in version 1": (setting("derived", {}), 2, "unknown-key"),
        "a label that is a table": (setting("network", "units", 0, "name", {"activation": "ramp"}), 2, "wrong-type"),
        "an alias of no state": (setting("machine", "aliases", {"Q": "A"}), 2, "unknown-name"),
        "accepting and rejecting": (
            several(setting("machine", "accept", ["Z"]), setting("machine", "reject", ["Z"])),
            2,
            "contradiction",
        ),
        "a blank that is not first": (setting("machine", "blank", "1"), 2, "blank-not-zero"),
        "an empty symbol": (setting("machine", "symbols", ["0", ""]), 2, "empty-alphabet"),
        "no tape": (setting("machine", "tapes", 0), 2, "out-of-range"),
        "a chain of large weights": (chained, 2, "limit"),
        "an idle unit with a weight from nowhere": (lambda c: c["network"]["schedule"].pop(0), 2, "reads-later-unit"),
        "a zero weight that is not the only fault": (setting("network", "weights", 0, 2, "0"), 1, "commutation"),
        "an idle unit that reads another": (idling, 2, "reads-later-unit"),
        "a schedule beyond the last unit": (lambda c: c["network"]["schedule"].append([55]), 2, "out-of-range"),
        "a source beyond the last unit": (setting("network", "weights", 0, 1, 55), 2, "out-of-range"),
        "a state unit beyond the last": (setting("network", "state", [1, 55]), 2, "out-of-range"),
        "a start without a state": (setting(*START, 0, "symbols", []), 2, "unknown-name"),
        "a symbol for a state": (setting(*START, 0, "symbols", ["1"]), 2, "unknown-name"),
        "a state on the tape": (setting(*START, 1, "symbols", ["A"]), 2, "unknown-name"),
        "a state that repeats": (setting(*START, 1, "repeat", ["A"]), 2, "unknown-name"),
        "a start that ends": (setting(*START, 1, "repeat", []), 2, "wrong-length"),
        "an end that differs far out": (setting(*END, 1, "repeat", ["0"] * 90 + ["1"]), 1, "run-end"),
        "an end that differs on side 0": (setting(*END, 0, "repeat", ["0", "1"]), 1, "run-end"),
        "a second run that is wrong": (several(repeating("runs"), setting("runs", 1, "steps", 3)), 1, "run-end"),
    },
    "bb2 dyadic": {
        "a certificate of version 1": (setting("version", 1), 2, "unknown-version"),
        "a network of version 1": (setting("network", "version", 1), 2, "unknown-name"),
        "a network of version 3": (setting("network", "version", 3), 2, "unknown-version"),
        "read as Gödel's encoding": (setting("network", "encoding", "kind", "goedel"), 1, "commutation"),
        "read as Cantor's encoding": (setting("network", "encoding", "kind", "cantor"), 1, "commutation"),
        "a linear unit for a ramp": (setting("network", "units", -1, "activation", "linear"), 1, "commutation"),
    },
    "bb2 cylinder": {
        "an endless cylinder": (setting(*START, 1, "repeat", ["0"]), 2, "wrong-length"),
        "a cylinder too shallow to tell the outcome": (
            several(
                setting("runs", 0, "steps", 0),
                *(setting(*end, 1, "symbols", []) for end in (START, END)),
                *(setting(*end, 0, "symbols", ["A"]) for end in (START, END)),
            ),
            1,
            "run-end",
        ),
    },
    "copy-tape": {
        "input on a further tape": (
            lambda c: c["runs"][0]["start"][3]["symbols"].append(c["machine"]["symbols"][1][1]),
            1,
            "run-start",
        ),
        "a further tape that is not blank far out": (
            lambda c: c["runs"][0]["start"][2]["repeat"].append(c["machine"]["symbols"][1][1]),
            1,
            "run-start",
        ),
    },
    "even-ones": {
        "two rules for one case": (repeating("machine", "rules"), 2, "nondeterministic"),
        "a stack on a finite automaton": (setting("machine", "rules", 0, "push", []), 2, "unknown-key"),
        "a blank that sorts last and is not 0": (
            setting("network", "encoding", "sides", 1, "tail", ["0", "_", "1"]),
            1,
            "blank-not-zero",
        ),
        "accepting in an intermediate state": (
            setting("machine", "intermediate", {"even": "odd", "odd": "even"}),
            1,
            "run-outcome",
        ),
        "a way of accepting": (setting("machine", "accept_by", "empty"), 2, "unknown-key"),
        "an intermediate state of nothing": (setting("machine", "intermediate", {"even": None}), 2, "wrong-type"),
        "an intermediate state of no state": (setting("machine", "intermediate", {"even": "x"}), 2, "unknown-name"),
        "a rule that reads the end marker": (setting("machine", "rules", 0, "read", ["_"]), 2, "contradiction"),
        "accepting an endless input": (setting("machine", "endless", True), 2, "contradiction"),
        "a marker inside the input": (setting(*START, 1, "symbols", ["1", "_", "1"]), 1, "run-start"),
        "a marker in what repeats": (setting(*START, 1, "repeat", ["0", "_"]), 1, "run-start"),
    },
    "anbn": {
        "another first stack": (setting("machine", "stack", []), 1, "run-start"),
        "a rule that another overlaps": (
            several(repeating("machine", "rules"), setting("machine", "rules", -1, "pop", [])),
            2,
            "nondeterministic",
        ),
    },
    "brackets": {
        "two rules for one lookahead": (repeating("machine", "rules"), 2, "nondeterministic"),
        "a marker inside the input": (setting(*START, 1, "symbols", ["_", "("]), 1, "run-start"),
    },
    "wondered": {
        "two rules for one word": (repeating("machine", "rules"), 2, "nondeterministic"),
        "a rule that does not fill the domain": (setting("machine", "rules", 0, "read", 0, []), 2, "wrong-length"),
    },
    "garden-path": {
        "two writers": (repeating("machine", "stages", 0, "components"), 2, "two-writers"),
        "two writers, one of them always on": (as_component(when=[]), 2, "two-writers"),
        "a component that is itself interactive": (as_component(**{"class": "interactive"}), 2, "unknown-name"),
        "one side twice": (as_component(sides=["input", "input"]), 2, "wrong-length"),
        "a state where the component has none": (emptying_the_state, 2, "wrong-length"),
        "a symbol that the side lacks": (pushing_a_stranger, 1, "wrong-alphabet"),
        "a stranger that a later stage takes away": (smuggling_a_match, 1, "wrong-alphabet"),
        "no stages": (setting("machine", "stages", []), 2, "wrong-length"),
        "a side that starts otherwise": (setting("machine", "sides", 0, "start", ["S", "S"]), 1, "run-start"),
    },
    "subsets": {
        "another written start": (setting("machine", "start", "q"), 1, "derivation"),
        "another written final state": (setting("machine", "accept", ["p"]), 1, "derivation"),
        "a written rule left out": (lambda c: c["machine"]["rules"].pop(3), 1, "derivation"),
        "a further written symbol": (lambda c: c["machine"]["symbols"].append("z"), 1, "derivation"),
        "a place without a state": (setting("derived", "sets", 1, [[]]), 2, "wrong-length"),
        "a set left out": (lambda c: c["derived"]["sets"].pop(), 2, "wrong-length"),
        "not marked as a choice": (setting("machine", "determinize", False), 2, "contradiction"),
        "a written machine that is endless": (setting("machine", "endless", True), 2, "unknown-key"),
    },
    "split": {
        "another written rule": (setting("machine", "rules", 0, "read", list("abb")), 1, "derivation"),
        "a written rule left out": (lambda c: c["machine"]["rules"].pop(), 1, "derivation"),
        "another written target": (setting("machine", "rules", 0, "next", "f"), 1, "derivation"),
        "other accepting states": (setting("machine", "accept", ["q"]), 1, "derivation"),
        "another written start": (setting("machine", "start", "q"), 1, "derivation"),
        "a state that is not in the split": (lambda c: c["machine"]["states"].append("z"), 1, "derivation"),
        "a written intermediate state": (setting("machine", "intermediate", {"f": "p"}), 1, "derivation"),
        "a second way into a chain": (changing_link(is_last_link, next="~1"), 1, "derivation"),
        "an early push": (changing_link(is_first_link, push=["X"]), 1, "derivation"),
        "another last push": (changing_link(is_last_link, push=["Y", "Y"]), 1, "derivation"),
        "an unknown derivation": (setting("derived", "kind", "magic"), 2, "unknown-name"),
        "a written machine of another class": (setting("machine", "class", "turing"), 2, "unknown-name"),
    },
}
CORRUPTIONS = {f"bb4: {name}": ("bb4", *case) for name, case in PLAIN.items()}
CORRUPTIONS |= {f"{base}: {name}": (base, *case) for base in OTHERS for name, case in OTHERS[base].items()}
LIMITED = [
    ("bb4", "steps", 106),
    ("bb4", "work", 5),
    ("bb4", "depth", 3),
    ("bb4", "megabytes", 0),
    ("bb4", "digits", 1),
]
LIMITED += [("oblique", "cuts", 1), ("brackets", "cuts", 0), ("garden-path", "cuts", 2000), ("bb4", "cells", -(10**6))]


def corrupted(name):
    base, change, _, _ = CORRUPTIONS[name]
    tree = copy.deepcopy(good(base))
    change(tree)
    return tree


@pytest.mark.parametrize("base", ["bb4", *OTHERS, "anbncn", "cpg", "even-ones cantor", "even-ones cylinder"])
def test_the_uncorrupted_certificates_hold(base):
    assert check(good(base))[0] == 0


@pytest.mark.parametrize("name", CORRUPTIONS)
def test_corrupted_certificates(name):
    _, _, status, error = CORRUPTIONS[name]
    found, message = check(corrupted(name))
    assert (found, message.split()[1]) == (status, f"[{error}]"), message


@pytest.mark.parametrize("name", TEXTS)
def test_corrupted_text(name):
    status, message = check(TEXTS[name][0])
    assert (status, message.split()[1]) == (2, f"[{TEXTS[name][1]}]")


@pytest.mark.parametrize(("base", "limit", "value"), LIMITED)
def test_limits_name_their_flag(base, limit, value):
    status, message = check(good(base), **{limit: value})
    assert (status, f"--max-{limit}" in message) == (2, True)


def test_the_cases_above_trip_every_guard(monkeypatch):
    tripped, make = set(), checker.Rejected.__init__

    def recording(self, *arguments):
        tripped.update(frame.lineno for frame in traceback.extract_stack()[-3:] if frame.filename == checker.__file__)
        make(self, *arguments)

    monkeypatch.setattr(checker.Rejected, "__init__", recording)
    for content in [*map(corrupted, CORRUPTIONS), *(text for text, _ in TEXTS.values())]:
        check(content)
    assert checker.main(["no such file"]) == 2
    calls = [node for node in ast.walk(ast.parse(SOURCE.read_text())) if isinstance(node, ast.Call)]
    guards = {call.lineno for call in calls if getattr(call.func, "id", "") in ("well_formed", "holds", "Rejected")}
    assert len(guards) > 50
    assert sorted(guards - tripped) == []


def test_outcomes_follow_the_state_in_which_a_turing_machine_stops():
    for key, outcome in (("accept", "accepted"), ("reject", "rejected")):
        tree = copy.deepcopy(good("bb4"))
        tree["machine"][key] = ["Z"]
        assert "[run-outcome]" in check(tree)[1]
        tree["runs"][0]["outcome"] = outcome
        assert check(tree)[0] == 0


def test_an_endless_automaton_that_stops_has_halted():
    machine = FiniteStateMachine((AutomatonRule("p", ("a",), "q"),), "p", endless=True)
    assert ": halted." in check(verify(machine))[1]


def test_the_excluded_tails_are_named():
    assert "except where the input ends in an endless run of 1." in check(good("even-ones"))[1]


@pytest.mark.parametrize(
    ("encoding", "scope"),
    [("cantor", "every configuration."), ("cylinder", "left of the head) and 1 (the tape from the head on).")],
)
def test_the_scope_is_that_of_the_encoding(encoding, scope):
    assert check(good(f"bb2 {encoding}"))[1].splitlines()[1].endswith(scope)


@pytest.mark.parametrize(("stack", "outcome"), [((), "accepted"), (("X",), "rejected")])
def test_a_stack_is_empty_only_if_its_top_is_the_bottom(stack, outcome):
    rules = (AutomatonRule("p", (), "p", (("X", "X"),), ((),)),)
    machine = PushdownAutomaton(rules, "p", stacks=(stack,), accept_by="empty")
    assert f": {outcome}." in check(verify(machine))[1]


def test_a_resumed_run_may_hold_a_marker_inside_its_input():
    assert check(verify("even-ones", "1", push=["0:input:1_"]))[0] == 0


def test_intermediate_states_are_named_since_they_never_accept():
    tree = copy.deepcopy(good("even-ones"))
    tree["machine"]["intermediate"], tree["runs"] = {"odd": "even"}, []
    assert "never in its intermediate states odd" in check(tree)[1]
    assert "No run is claimed" in check(tree)[1]


@pytest.mark.parametrize("place", ["input", "repeat"])
def test_different_starts_never_read_the_same(place):
    words = ["0" * n + "1" + "0" * (119 - n) + "01" for n in (5, 30, 70, 100)]
    lines = {check(verify("0RA1RA", **{place: word}, steps=0))[1] for word in words}
    assert len(lines) == len(words)
    assert all(re.search(r"\[7[34] more; sha256 \w{32}\]", line) for line in lines)


def test_symbols_cannot_imitate_the_notation():
    words = [("a b",), ("a", "b"), ("a", "|", "b"), ("(a)*",), ('"a b"',)]
    assert len(set(map(checker.show_word, words))) == len(words)
    assert checker.show_word(("|", "\x1b")) == '"|" "\\u001b"'


def test_long_pushes_and_long_tapes_meet_a_limit():
    tree = copy.deepcopy(good("wondered"))
    tree["machine"] |= {"domain": [0, 0], "symbols": ["_"]}
    tree["machine"]["rules"] = [{"read": [[], []], "write": [[], ["_"] * 5000], "shift": 0}]
    tree["network"] |= {"units": [{"activation": "ramp"}] * 2, "weights": [], "schedule": [[0, 1]], "state": [0, 1]}
    tree["network"]["encoding"]["sides"] = [{"head": [], "tail": ["_"]}] * 2
    blank = [{"symbols": [], "repeat": ["_"]}] * 2
    tree["runs"] = [{"start": blank, "end": blank, "resumed": False, "steps": 200, "outcome": "running"}]
    assert check(tree)[0] == 0
    assert "--max-symbols" in check(tree, symbols=500_000)[1]
    assert "--max-symbols" in check(verify("1RA1RA", repeat="10", steps=1000), symbols=500)[1]


@pytest.mark.parametrize(("name", "status"), [("bb4", 0), ("oblique", 1), (None, 2)])
def test_exit_codes(name, status, tmp_path, monkeypatch, capsys):
    (tmp_path / "c.json").write_text(json.dumps(name and good(name)))
    monkeypatch.setattr(sys, "argv", ["checker.py", str(tmp_path / "c.json")])
    with pytest.raises(SystemExit) as stopped:
        runpy.run_path(str(SOURCE), run_name="__main__")
    assert stopped.value.code == status
    assert ("HOLDS" in capsys.readouterr().out) == (status == 0)


def test_a_crash_is_no_verdict(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["checker.py", str(SOURCE)])
    monkeypatch.setattr(json, "loads", None)
    with pytest.raises(SystemExit) as stopped:
        runpy.run_path(str(SOURCE), run_name="__main__")
    assert stopped.value.code == 70
