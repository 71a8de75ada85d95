"""Finite and pushdown automata, written as tables."""

import itertools

import pytest

import exactnda
from exactnda import InputError
from exactnda.formats.document import Document
from exactnda.formats.registry import read_document
from exactnda.machines import AutomatonRule, FiniteStateMachine, PushdownAutomaton
from exactnda.machines.subsets import NondeterministicAutomaton, determinize
from exactnda.support.options import ReadOptions
from tests.formats.writing import write_document

WORDS = ["".join(word) for n in range(5) for word in itertools.product("ab", repeat=n)]
each_format = pytest.mark.parametrize("format", ["tsv", "csv", "markdown"])


def rule(state, read, following, *stack):
    return AutomatonRule(state, tuple(read), following, *((tuple(word),) for word in stack))


def there_and_back(machine, format):
    text = write_document(Document(machine), format)
    back = read_document(text.encode(), ReadOptions()).machine
    before, after = ([word.outcome for word in exactnda.test_words(m, WORDS).words] for m in (machine, back))
    assert before == after
    assert set(before) == {"accepted", "rejected"}
    return text, back


@each_format
def test_awkward_and_unused_names_are_kept(format):
    rules = (rule("q 0", "a", "=x, y"), rule("=x, y", "bb", "q 0"))
    states = ("q 0", "=x, y", "idle")
    machine = FiniteStateMachine(rules, "q 0", frozenset(states[1:]), states=states, symbols=tuple("abc"))
    _, back = there_and_back(machine, format)
    assert (back.states, back.symbols, back.accept) == (machine.states, machine.symbols, machine.accept)


@each_format
@pytest.mark.parametrize("way", ["final", "empty", "either"])
def test_each_way_of_accepting(format, way):
    rules = (rule("p", "a", "p", "Z", "AZ"), rule("p", "b", "q", "A", ""), rule("q", "b", "r", "Z", ""))
    machine = PushdownAutomaton(rules, "p", frozenset("q"), stacks=(("Z",),), accept_by=way)
    assert there_and_back(machine, format)[1] == machine


@each_format
def test_choices_are_written_as_they_were_given(format):
    rules = (rule("p", "a", "p"), rule("p", "b", "p"), rule("p", "ab", "q"), rule("q", "", "r"))
    written = NondeterministicAutomaton(rules, "p", frozenset("r"), "_")
    text, back = there_and_back(determinize(written), format)
    assert "determinize: yes" in text
    assert back.written == written


@pytest.mark.parametrize("symbol", ["ε", " "])
def test_a_symbol_that_would_read_as_nothing_is_refused(symbol):
    machine = FiniteStateMachine((rule("p", symbol, "q"),), "p", frozenset("q"))
    with pytest.raises(InputError, match="would not read back"):
        write_document(Document(machine), "csv")


@pytest.mark.parametrize(("name", "cause"), [("anbncn", "one stack"), ("cpg", "endless"), ("brackets", "only Turing")])
def test_what_does_not_fit(name, cause):
    with pytest.raises(InputError, match=cause):
        write_document(exactnda.load(name), "csv")


def test_an_unknown_way_of_accepting_is_refused():
    with pytest.raises(InputError, match="accepts by one of"):
        read_document(b"accept by: luck\nstate,read,pop,push,next\np,a,-,A,p\n", ReadOptions())
