"""Each doubt about a finished machine: where it arises, and where it must not.

The machines are built, and given what a reader would say of their names, so that no test depends on a notation.
"""

import json
import time
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactnda
from exactnda import InputError, load, loads, verify
from exactnda.formats.common import as_written, finite_automaton, recognizer
from exactnda.formats.document import Document, LooseNotation
from exactnda.formats.loading import load_among
from exactnda.machines import AutomatonRule, Production, PushdownAutomaton, TuringMachine
from exactnda.support.options import ReadOptions
from tests import strategies
from tests.helpers import rows

NATIVE = 'format = "exactnda-machine"\nversion = 1\n'


def parts(text):
    return [rule.split() for rule in text.split(";") if rule.strip()]


def word(text):
    return () if text == "ε" else tuple(text.split("+")) if "+" in text[1:] else (text,)


def turing(text, blank="_", **more):
    """Rules as state, read, write, move, next."""
    rules = parts(text)
    otherwise = "rejected" if more.get("accept") else "halted"
    return TuringMachine(rules, rules[0][0], blank, **{"otherwise": otherwise, **more})


def finite(text, accept="f"):
    """Rules as state, read, next."""
    rules = [AutomatonRule(state, word(read), following) for state, read, following in parts(text)]
    written = as_written(rules, rules[0].state, frozenset(accept.split()), "(end)")
    return finite_automaton(written, ReadOptions(), meant=True)


def pushdown(text, stack="Z", accept="f", **more):
    """Rules as state, read, pop, push, next, with + between the symbols of a word."""
    rules = [AutomatonRule(p, word(a), q, (word(pop),), (word(push),)) for p, a, pop, push, q in parts(text)]
    return PushdownAutomaton(rules, rules[0].state, accept.split(), "(end)", stacks=(word(stack),), **more)


def grammar(text):
    """Productions as the left side, and then the symbols of the right."""
    rules = [Production(left, tuple(right)) for left, *right in parts(text)]
    return recognizer(rules, rules[0].left, "(end)", ReadOptions())


def typed(machine, **stated):
    return Document(machine, format="table", loose=LooseNotation(**stated))


def warnings(machine, **stated):
    return load(typed(machine, **stated)).warnings


def only(found):
    assert len(found) == 1, found
    return found[0]


ANBN = "p a Z A+Z p; p a A A+A p; p b A {0} q; q b A {0} q; q {0} Z Z f"
SIPSER_ANBN = "s {0} {0} $ p; p 0 {0} 0 p; p 1 0 {0} q; q 1 0 {0} q; q {0} $ {0} f"


# Machines that get nowhere.


@pytest.mark.parametrize(
    ("machine", "cause"),
    [
        (replace(turing("a 0 1 R h"), start="h"), 'the state "h" has none; --start'),
        (replace(finite("p a f"), start="f"), 'the state "f" has none; --start'),
        (TuringMachine([("a", "01", "01", "RR", "a")], "a", "_", 2), "all tapes but the first begin blank"),
        (pushdown(ANBN.format("ε"), stack="ε"), 'the stack starts empty, which fits no rule of the state "p"'),
        (pushdown(ANBN.format("ε"), stack="X"), 'if it starts with "Z", add the line "stack: Z"'),
        (grammar("S a S b"), "the grammar derives no word"),
        (grammar("S a S b / "), "write | between alternatives"),
        (turing("a 0 1 R a; b 0 0 R f", accept="f"), 'no accepting state can be reached from "a"'),
        (finite("p a p; q a f"), 'no accepting state can be reached from "p"'),
        (pushdown("p a ε A p; p b A ε q; q ε Z ε f", stack="ε"), '"Z" is popped but never pushed'),
        (pushdown("p a Z A+Z p; p b A ε p", accept="", accept_by="empty"), '"Z" never leaves the stack'),
        (finite("p a p", accept=""), 'no state accepts; mark one with *, or add a line such as "accept: q1"'),
        (pushdown("p a Z ε p", accept=""), "or give --accept empty"),
    ],
)
def test_a_machine_that_gets_nowhere_is_told_why(machine, cause):
    assert cause in warnings(machine)[0]
    assert load(machine).warnings


@pytest.mark.parametrize(
    "machine",
    [
        turing("a 0 1 R h"),
        TuringMachine([("a", "0_", "01", "RR", "a")], "a", "_", 2),
        finite("p a p; p a f"),
        replace(finite("p a p", accept=""), endless=True),
        pushdown(ANBN.format("ε")),
        pushdown(SIPSER_ANBN.format("ε"), stack="ε"),
        pushdown("p a Z A+Z p; p b A ε p; p c Z ε p", accept="", accept_by="empty"),
        grammar("S a S b; S"),
    ],
)
def test_a_sound_machine_has_no_warning(machine):
    assert warnings(machine) == load(machine).warnings == ()


def test_a_native_file_is_told_its_key():
    text = NATIVE + 'class = "pushdown"\nstart = "p"\naccept = ["p"]\nrules = [["p", "a", "Z", "Z", "p"]]'
    assert only(loads(text).warnings).endswith('set stack = ["Z"]')


def test_a_wildcard_may_lead_to_a_state_on_a_symbol_of_the_input():
    document = loads("0 _ _ r halt\n0 * * r halt-accept\n", format="morphett")
    assert document.warnings == verify(document, "x").document.warnings == ()


# The empty word.


@pytest.mark.parametrize("sign", [*"eE&^∈Є€_-#$@~!", "nil", "null", "empty", "NIL"])
def test_a_stand_in_for_the_empty_word_is_pointed_out(sign):
    machines = [
        grammar(f"S a S b; S {sign}"),
        grammar(f"S a S; S a B; B b B; B {sign}"),
        grammar(f"X T Y; Y + T Y; Y {sign}; T id; T ( X )"),
        finite(f"p a p; p {sign} f; f b f"),
        finite(f"s {sign} p; s {sign} q; p go f; q stop f"),
        pushdown(ANBN.format(sign)),
    ]
    for machine in machines:
        warning = only(warnings(machine, places={sign: "line 3"}))
        assert warning.startswith(f'line 3: "{sign}" is read as a symbol')
        assert warning.endswith(f"--empty {sign}" if sign.isalnum() else f"--empty '{sign}'")
        assert warnings(machine, declared=frozenset([sign])) == load(machine).warnings == ()


@pytest.mark.parametrize("stack", ["ε", "e"])
def test_of_two_signs_the_bottom_of_the_stack_is_not_blamed(stack):
    assert "--empty e" in warnings(pushdown(SIPSER_ANBN.format("e"), stack=stack))[0]


def test_a_word_that_was_cut_into_letters_is_known():
    assert "--empty nil" in only(warnings(grammar("S a S b; S n i l")))


@pytest.mark.parametrize(
    "machine",
    [
        finite("p a p; p b p; p c p; p d p; p e f"),
        finite("; ".join(f"p {digit} p; f {digit} f" for digit in "0123456789") + "; p e f"),
        finite("p digit p; p . q; q digit q; q e r; r - s; r + s; s digit f"),
        finite("p t q; q h r; r e f"),
        finite("p a p; p e f; f a f; f e p"),
        finite("p letter f; f letter f; f _ f"),
        finite("p a p; p $ f"),
        finite("p - q; p 0 f; p 1 f; q 1 f"),
        finite("p ε q; q a q; q e f"),
        finite("p fill q; q empty f"),
        grammar("S i S e S; S a"),
        grammar("S i S T f; S a; T e; T b T; T"),
        grammar("D a; D b; D c; D d; D e"),
        grammar("E x T; T ^ E; T ."),
        grammar("E x O x; O +; O -; O ^"),
        grammar("A 0 A 1; A B; B #"),
        grammar("S 0 S 0; S 1 S 1; S #"),
        grammar("V true; V null; V [ V ]"),
        grammar("S a S; S E; E b"),
        pushdown("p i Z Z+Z p; p e Z ε p", accept="p"),
        pushdown("p a $ A+$ p; p b A ε q; q ε $ $ f", stack="$"),
        pushdown("p a ε A p; p # ε ε q; q a A ε q; q $ Z ε f"),
        pushdown("p a $ $ f", stack="$"),
    ],
)
def test_an_ordinary_symbol_is_left_alone(machine):
    assert warnings(machine) == ()


# What a Turing machine writes, and its blank.


@pytest.mark.parametrize("sign", ["-", "=", "*", "N", "~", "None", "same"])
def test_a_stand_in_for_no_write_is_pointed_out(sign):
    machine = turing(f"s 0 {sign} R s; s 1 {sign} R s; s _ 1 L h")
    assert "--empty" in only(warnings(machine))
    assert warnings(machine, declared=frozenset([sign])) == load(machine).warnings == ()


@pytest.mark.parametrize("operation", ["P0", "Px", "E", "erase", "print1"])
def test_an_operation_is_not_a_symbol(operation):
    assert "if it is an operation" in only(warnings(turing(f"s _ {operation} R s")))


@pytest.mark.parametrize(
    "rules",
    [
        "s 0 * R s; s * 0 L h",
        "s 0 * R s; s 1 1 R s",
        "s 0 Y R h; s 1 N R h",
        "s 1 1 R t; t 1 1 R s; s _ E R h; t _ O R h",
        "s 0 X R s; s 1 # R s; s _ $ R h",
    ],
)
def test_a_mark_or_an_answer_is_a_symbol(rules):
    assert warnings(turing(rules)) == ()


@pytest.mark.parametrize("sign", ["B", "b", "#", "$", "-", "∆", "§", "z"])
def test_another_symbol_may_be_the_blank(sign):
    machine = turing(f"s 0 X R s; s X X R s; s 1 1 R s; s {sign} {sign} L h", blank="0")
    assert only(warnings(machine, blank_is_assumed=True)).startswith(f'"{sign}" may be the blank')
    assert warnings(machine) == warnings(machine, blank_is_assumed=True, declared=frozenset(["1", sign])) == ()


@pytest.mark.parametrize(
    "machine",
    [
        turing("a 0 1 R b; a 1 2 L a; b 2 0 L a", blank="0"),
        turing("s 0 X R s; s X 1 L s", blank="0"),
        turing("s 0 b R s; s b c L s; s c 0 L s", blank="0"),
        turing("s # # R s; s B B L h", blank="B"),
        turing("s a b R s; s b a R s"),
    ],
)
def test_an_assumed_blank_without_a_rival_stands(machine):
    assert warnings(machine, blank_is_assumed=True) == ()


# Stack words.


@pytest.mark.parametrize("operation", ["push", "pop", "nop", "p+o+p", "push+A", "PUSH(A)"])
def test_an_operation_is_not_a_stack_word(operation):
    assert "is no operation" in warnings(pushdown(f"p a Z {operation} f"))[0]


def test_a_stack_symbol_that_is_popped_may_have_any_name():
    assert warnings(pushdown("p a Z push+Z p; p b push ε f")) == ()


def test_a_stack_with_its_top_on_the_right_is_pointed_out():
    backwards = pushdown("p a Z Z+A p; p a A A+A p; p b A ε q; q ε Z Z f")
    assert only(warnings(backwards)).endswith('reverse each stack word, as in "AZ"')
    assert load(backwards).warnings == warnings(pushdown("p a Z Z+A p; p b Z A+Z f")) == ()


# The names of states.


@pytest.mark.parametrize("name", ["accept", "q_acc", "qa", "qf", "final", "Yes", "ha", "halt-accept", "q_{accept}"])
def test_a_state_that_is_named_accepting_should_accept(name):
    machine = turing(f"s 0 0 R {name}")
    assert only(warnings(machine)).endswith(f'add the line "accept: {name}"')
    assert "the argument accept" in only(load(machine).warnings)
    assert warnings(machine, verdicts_are_stated=True) == warnings(turing(f"s 0 0 R {name}", accept=[name])) == ()


@pytest.mark.parametrize("name", ["reject", "qRej", "qr", "no", "hr"])
def test_a_state_that_is_named_rejecting_should_reject(name):
    assert only(warnings(turing(f"s 0 0 R {name}"))).endswith(f'add the line "reject: {name}"')
    assert warnings(turing(f"s 0 0 R {name}; s 1 1 R f", accept="f")) == warnings(finite(f"s 0 {name}; s 1 f")) == ()


def test_only_a_strong_name_counts_where_a_rule_leads_out():
    assert warnings(turing("s 0 0 R qa; qa 0 0 R no; no 0 0 R h")) == ()
    assert "accept: accept" in only(warnings(turing("s 0 0 R accept; accept 0 0 R h")))


@pytest.mark.parametrize(
    "machine",
    [
        turing("qa 0 0 R qe; qe 0 0 R qf"),
        turing("s 0 0 R accumulate; s 1 1 R note; s _ _ R halt"),
        finite("s 0 qf; s 1 f"),
        pushdown("p a Z ε qf", accept="", accept_by="empty"),
    ],
)
def test_a_name_that_promises_nothing_is_left_alone(machine):
    assert warnings(machine) == ()


def test_a_simulator_gives_names_their_meaning():
    assert loads("0 _ _ r accept\n", format="morphett").warnings == ()


def test_rules_that_lead_on_from_a_verdict_are_pointed_out():
    machine = turing("s 0 0 R f; f 0 0 R s", accept="f")
    assert 'leads on from the accepting state "f"' in only(warnings(machine))
    assert load(machine).warnings == ()


@pytest.mark.parametrize("machine", [grammar("E T E'; E' + T E'; E'; T x"), pushdown("p 0 Z0 A+Z0 f", stack="Z0")])
def test_a_primed_or_numbered_name_is_no_word(machine):
    assert warnings(machine) == load(machine).warnings == ()


# The left end.

STAYS = "s a x L t; t x x R y; t {0} {0} R n"


@pytest.mark.parametrize(
    ("machine", "stated"),
    [
        (turing(STAYS.format("⊔"), "⊔", accept="y"), {}),
        (turing(STAYS.format("_"), accept="y"), {"cites_sipser": True}),
        (turing(STAYS.format("_"), accept="y", reject="n"), {}),
    ],
)
def test_passing_the_left_end_of_sipsers_tape_is_pointed_out(machine, stated):
    document = load(typed(machine, **stated))
    assert 'on the input "a" the head passes the left end' in only(document.warnings)
    assert load(document, tape="one-way").warnings == load(document, tape="two-way").warnings == ()
    assert warnings(machine, **stated, tape="two-way") == load(machine).warnings == ()


@pytest.mark.parametrize(
    "rules",
    [
        "s 0 0 R s; s 1 1 R s; s ⊔ ⊔ L c; c 1 0 L c; c 0 1 R y; c ⊔ 1 R y",  # It adds one.
        "s a a R s; s ⊔ ⊔ L t; t a a L t; t ⊔ ⊔ R y",  # It rewinds.
        "s a a R s; s ⊔ ⊔ L t; t a a L u; u a a L t; t ⊔ ⊔ R y; u ⊔ ⊔ R y",  # It rewinds in two states.
        "s a a L t; t ⊔ # R u; u a a R y",  # It puts a mark before its input.
        "s a ⊔ R t; t a a R t; t ⊔ ⊔ L u; u a a L u; u ⊔ ⊔ R y",  # It never passes the end.
        "s a a L y",  # It passes the end as it stops.
        "s a a L s; s ⊔ ⊔ L s; s b b R y",  # It never stops.
    ],
)
def test_a_machine_that_needs_no_left_end_is_left_alone(rules):
    assert warnings(turing(rules, "⊔", accept="y"), cites_sipser=True) == ()


def test_other_conventions_have_a_two_way_tape():
    assert warnings(turing(STAYS.format("_"), accept="y")) == ()


def test_a_long_input_can_show_the_left_end():
    count = "; ".join(f"q{n} a a R q{n + 1}" for n in range(12))
    document = typed(turing(f"{count}; q12 ⊔ ⊔ L b; b a x L b; b x x R y", "⊔", accept="y"))
    assert load(document).warnings == verify(document, "aa").document.warnings == ()
    assert "--tape one-way" in only(load(document.with_input("a" * 12)).warnings)
    for run in (
        exactnda.verify,
        exactnda.trace,
        lambda machine, word, **more: exactnda.test_words(machine, [word], **more),
    ):
        heard = []
        run(document, "a" * 12, progress=lambda task, *_, heard=heard: heard.append(task))
        assert sum("passes the left end" in task for task in heard) == 1
        with pytest.raises(InputError, match="passes the left end"):
            run(document, "a" * 12, strict=True)


# Every source, and every size.


def test_a_document_that_is_read_again_has_each_warning_once():
    once = load(replace(typed(finite("p a p; q a f")), warnings=("line 9 is skipped",)))
    assert len(once.warnings) == 3
    assert load(once).warnings == load_among(once).warnings == verify(once).document.warnings == once.warnings
    assert verify(once).to_json()["understood"]["warnings"] == list(once.warnings)


@given(
    st.one_of(strategies.turing_machines(4, 3), strategies.automata(), strategies.automata(1), strategies.automata(2))
)
def test_any_machine_can_be_examined(machine):
    once = load(typed(machine, cites_sipser=True, blank_is_assumed=True))
    assert load(once) is once


def test_the_time_grows_with_the_machine():
    size = 10_000
    chain = pushdown("; ".join(f"q{n} a S{n} S{n + 1} q{n + 1}" for n in range(size)), "S0", f"q{size}")
    line = turing("; ".join(f"q{n} s{n} s{n} R q{n + 1}" for n in range(size)), "⊔")
    began = time.process_time()
    assert warnings(chain) == warnings(line) == ()
    assert time.process_time() - began < 5


def test_the_catalog_has_no_warning():
    assert [name for name in exactnda.catalog_names() if load(name).warnings] == []


def test_files_that_people_saved_earn_no_doubt_but_of_unused_states(corpus):
    folder, doubts = corpus / "user-files", {}
    for name in {row["file"] for row in rows(folder / "EXPECTED.tsv") if not row["outcome"].startswith("refuse")}:
        doubts[name] = [doubt for doubt in load(folder / name).doubts if not doubt.startswith("unreachable from")]
    assert len(doubts) > 20
    assert {name: found for name, found in doubts.items() if found} == {}


# --strict, and the count beside the verdict.

DOUBTFUL = NATIVE + 'class = "finite-state"\nstart = "p"\naccept = ["f"]\nrules = [["p", "a", "p"], ["q", "a", "f"]]'


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.toml").write_text(DOUBTFUL)
    (tmp_path / "words.txt").write_text("a\n")
    (tmp_path / "list.txt").write_text("m.toml\nbb2\n")
    return tmp_path


@pytest.mark.parametrize("command", ["verify", "trace", "test", "report", "audit", "convert", "export", "plot"])
def test_strict_makes_warnings_an_error(cli, folder, command):
    more = {"test": ["words.txt"], "plot": ["-o", "m.svg"]}.get(command, [])
    done = cli(command, "m.toml", *more, "--strict")
    assert (done.code, done.out) == (2, "")
    assert "no accepting state can be reached" in done.err
    assert "unreachable from the start state: q, f" in done.err


def test_strict_holds_for_every_source():
    document = loads(DOUBTFUL)
    for read in (lambda: loads(DOUBTFUL, strict=True), lambda: load(document.machine, strict=True)):
        with pytest.raises(InputError, match="--strict allows no warning, and there are 2"):
            read()
    with pytest.raises(InputError, match="--strict allows no warning: unreachable"):
        load("1RA1LA_1LA1RA", strict=True)
    assert verify("bb2", strict=True).verdict == verify(load("bb2").machine, strict=True).verdict == "certified"


@pytest.mark.parametrize("command", ["verify", "test", "report", "audit"])
def test_the_verdict_counts_the_warnings(cli, folder, command):
    more = ["words.txt"] if command == "test" else []
    assert "certified, with 2 warnings" in cli(command, "m.toml", *more).out
    assert "warning" not in cli(command, "anbn", *more).out
    as_json = ["--format", "json"] if command == "report" else ["--json"]
    assert json.loads(cli(command, "m.toml", *more, *as_json).out)["verdict"] == "certified"


def test_a_batch_tells_of_warnings_and_is_strict_by_the_row(cli, folder):
    arguments = ["batch", "list.txt", "--jobs", 1, "--steps", 5]
    for again in ([], ["--resume"]):
        done = cli(*arguments, "-o", "out.jsonl", *again)
        assert (done.code, done.err) == (
            0,
            "2 of 2 machines are certified; 1 has warnings, under understood.warnings.\n",
        )
    done = cli(*arguments, "--strict")
    first, second = map(json.loads, done.out.splitlines())
    assert (done.code, second["verdict"]) == (2, "certified")
    assert "--strict allows no warning" in first["error"]


# --empty.


@pytest.mark.parametrize("source", ["bb2", "1RB1LB_1LA1RZ", "m.toml", finite("p e f")])
def test_empty_needs_a_loose_notation(folder, source):
    with pytest.raises(InputError, match="--empty is for"):
        load(source, empty="e")
    assert load_among(source, ReadOptions(empty="e")).machine == load(source).machine


@pytest.mark.parametrize(
    ("left_open", "declared", "taken"), [(["empty"], "a", "e"), (["empty"], "ae", None), ([], "a", None)]
)
def test_among_files_empty_goes_where_it_is_open_and_undeclared(folder, monkeypatch, left_open, declared, taken):
    def read_document(data, options, format):
        document = typed(finite("p a f"), declared=frozenset(declared))
        return replace(document, description=options.empty, left_open=frozenset(left_open))

    monkeypatch.setattr("exactnda.formats.sharing.read_document", read_document)
    assert load_among("m.toml", ReadOptions(empty="e")).description == taken
