from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactnda import InputError, catalog_names, load, verify
from exactnda.formats import native
from exactnda.formats.doubts import examined
from exactnda.formats.native import write_json, write_toml
from exactnda.support.options import ReadOptions
from tests.helpers import ROOT, SAMPLES
from tests.strategies import CLASSES

HEADER = 'format = "exactnda-machine"\nversion = 1\n'
TURING = HEADER + 'class = "turing"\nstart = "p"\nrules = [["p", "_", "a", "R", "q"]]\n'
PUSHDOWN = HEADER + 'class = "pushdown"\nstart = "p"\n'
GRAMMAR = HEADER + 'class = "grammar"\n'
GARDEN = (ROOT / "exactnda" / "formats" / "catalog" / "garden-path.toml").read_text()


def read(text):
    return native.read(text, ReadOptions())


def essentials(document):
    return replace(document, format="", assumptions=(), warnings=(), known_runs=())


@pytest.mark.parametrize("write", [write_toml, write_json])
@given(document=st.one_of(CLASSES.values()) | st.sampled_from(catalog_names()).map(load))
def test_documents_read_back(write, document):
    assert essentials(read(write(document))) == essentials(document)


def test_version_1_still_opens():
    assert load(SAMPLES / "v1" / "machine.toml").machine == load("garden-path").machine


def test_a_numbering_is_a_list_or_a_table():
    listed = read(TURING + 'states = ["q", "p"]\nsymbols = ["_", "b", "a"]').machine
    assert read(TURING + "states = { p = 1, q = 0 }\nsymbols = { a = 2, b = 1 }").machine == listed
    assert tuple(map(str, verify(listed, steps=0).replay.point)) == ("1/2", "0")


def test_alternatives_and_the_empty_word():
    rules = read(GRAMMAR + 'rules = ["S -> a S | b | ε", "T ->"]').machine.rules
    assert [rule.right for rule in rules] == [("a", "S"), ("b",), (), ()]


def test_a_word_without_its_spaces_is_warned_of():
    document = examined(read(PUSHDOWN + 'stack = "Z"\nrules = [["p", "a", "Z", "AZ", "p"]]'))
    assert '"AZ" is read as one symbol' in document.warnings[0]


def test_an_endless_loop_without_input_ends_at_the_limit():
    run = verify(read(PUSHDOWN + 'accept = ["q"]\nrules = [["p", "", "", "A", "p"]]')).replay
    assert (run.outcome, run.steps) == ("running", 100_000)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TURING + 'blnk = "0"', 'unknown key "blnk"; did you mean "blank"'),
        (TURING + 'start = "q"', "line 6.*a key is repeated|end of document.*a key is repeated"),
        (TURING.replace("version = 1", "version = 7"), "version: unknown version 7"),
        (TURING.replace('start = "p"\n', ""), "start: missing"),
        (TURING.replace("turing", "touring"), "class: .* is not one of"),
        (TURING.replace('"R"', '"up"'), r'rules\[0\]: unknown move "up"'),
        (TURING.replace('"a"', "1"), r"rules\[0\]\[2\]: expected text in quotes"),
        (TURING.replace(', "q"', ""), r"rules\[0\]: a rule written as a list has 5"),
        (TURING.replace("]]", '], ["p", "_", "a", "L", "q"]]'), r"rules\[1\]: .* different rule, at rules\[0\]"),
        (TURING + 'symbols = ["_", "b"]', r'rules\[0\]: the symbol "a" is not declared'),
        (TURING + 'states = ["p"]', r'rules\[0\]: the state "q" is not declared'),
        (TURING + 'symbols = ["a", "_"]', "symbols: the blank .* digit 0"),
        (TURING + "symbols = { a = 0, _ = 1 }", "symbols._: the blank .* digit 0"),
        (TURING + "states = { p = 0, q = 0 }", "states.q: the numbering is not one-to-one"),
        (TURING + "states = { p = 0, q = 2 }", "states: the numbering skips the digit 1"),
        (TURING + 'states = ["p", "q", "p"]', 'states: "p" is repeated'),
        (TURING + 'input = "ax"', 'input: the symbol "x"'),
        (TURING + 'input = "a"\nhead = 4', "off the input"),
        (TURING + "events = [{ step = 1, side = 'y', set = 0.5 }]", r"events\[0\].set: expected a number in quotes"),
        (
            PUSHDOWN + 'rules = [["p", "a", "X", "", "p"], ["p", "", "X Y", "", "q"]]',
            r"rules\[1\]: .*nondeterministic.*rules\[0\]",
        ),
        (PUSHDOWN + 'rules = [["p", "_", "", "", "p"]]', "marks the end of the input"),
        (GRAMMAR + 'rules = ["E -> E + a", "E -> a"]', r"rules\[0\]: left recursion.*E → E \+ a"),
        (GRAMMAR + 'rules = ["A -> N B", "N -> ε", "B -> A x"]', "left recursion.*A → N B; B → A x"),
        (
            GRAMMAR + 'rules = ["S -> a S b", "S -> a c"]',
            r"rules\[1\]: .*not LL\(1\).*S → a c conflicts with S → a S b",
        ),
        (GRAMMAR + 'rules = ["S -> A a", "A -> a", "A -> ε"]', r"not LL\(1\)"),
        (GRAMMAR + 'rules = ["S->aS"]', "spaces between"),
        (HEADER + 'class = "shift"\ndomain = [-3, 1]\nrules = [["a.b", "a.", 0]]', "does not fill the domain"),
        (GARDEN.replace('when = ["o-s"]', 'when = ["s-o"]'), r'components\[1\]: "s-o" and "o-s" both write the side'),
        (GARDEN.replace('when = ["repair"]\n', ""), "both write"),
        (GARDEN.replace('"S -> s o"', '"S -> s x"'), r'components\[0\]: the symbol "x"'),
        (GARDEN.replace('selector = "strategy"', 'selector = "strategie"'), 'did you mean "strategy"'),
        (GARDEN.replace('read_only = ["diagnosis"]', ""), "disagree on whether it starts with a state"),
    ],
)
def test_errors_name_their_place(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
