"""Tables, rules and documents as people write them, and the errors for those that are not read."""

import re

import pytest

from exactnda import InputError, load, loads, verify
from tests.formats.writing import markdown

ODD = {("e", "0", "e"), ("e", "1", "o"), ("o", "0", "o"), ("o", "1", "e")}
PARITY = {
    "marks in a column": ",,0,1\n*,o,o,e\n->,e,e,o\n",
    "a column of kinds": markdown([["State", "Type", "0", "1"], ["o", "final", "o", "e"], ["e", "start", "e", "o"]]),
    "roles in descriptions": "State;0;1;Notes\no;o;e;an odd number (accepting)\ne;e;o;Start state: none\n",
    "a title above the symbols": markdown(
        [["State", "Next state", ""], ["", "x = 0", "x = 1"], ["e", "e", "o"], ["o+", "o", "e"]]
    ),
    "one bar": " δ | 0  1\n---+------\n-e | e  o\n+o | o  e\n",
    "many rulers": "|   | 0 | 1 |\n|---|---|---|\n|>e | e | o |\n|---|---|---|\n|*o | o | e |\n|---|---|---|\n",
    "markup in cells": markdown(
        [["$\\delta$", "`0`", "<b>1</b>"], ["&rarr; *e*", "$e$", "__o__"], ["\\***o**", "o", "e"]]
    ),
    "a column of markers": "marker,state,0,1\n*,o,o,e\n→,e,e,o\n",
    "roles in another table": markdown([["State", "Start", "Accept"], ["o", "no", "yes"], ["e", "yes", "no"]])
    + "\nIts moves:\n\n"
    + markdown([["", "0", "1"], ["o", "o", "e"], ["e", "e", "o"]]),
    "arrows of several kinds": "F = {o}\ne, 0 → e\ne, 1 -> o\no, 0 -> o\nδ(o, 1) = e\n/*\no, 2 -> e\n*/",
    "beside examples": markdown([["", "0", "1"], ["→e", "e", "o"], ["*o", "o", "e"]])
    + "\nTry:\n\n"
    + markdown([["Input", "Result"], ["1", "accept"], ["11", "reject"]]),
    "a caption": "\\begin{tabular}{ccc} & 0 & 1 \\\\ o & o & e \\\\ e & e & o \\end{tabular}\n"
    "\\caption{Its start state is $e$, and its final state is $o$.}",
    "a relation": "I = {e}\nF = {o}\nT = {(o, 0, o), (o, 1, e), (e, 0, e), (e, 1, o)}",
    "a matrix": "accept: o\nfrom\\to  e  o\ne        0  1\no        1  0\n",
    "a table for each state": "## State e (start)\n"
    + markdown([["Input", "Go to"], ["0", "e"], ["1", "o"]])
    + "## State o (final)\n"
    + markdown([["Input", "Go to"], ["0", "o"], ["1", "e"]]),
    "equations in cells": "F = {o}\n"
    + markdown([["Rule", "Why"], *([f"δ({q}, {a}) = {p}", "so"] for q, a, p in sorted(ODD))]),
    "under their states": "e (start): 0 -> e, 1 -> o\no (accept):\n  - on 0 go to o\n  - on 1 go to e\n",
    "within a sentence": "Let F = {o}, and let d(e,0)=e, d(e,1)=o, d(o,0)=o and d(o,1)=e. What does it take?",
    "a block beside a program": "# Parity\n\n```python\nimport dfa\n```\n\n"
    "```\n     0  1\n->e  e  o\n  o  o  e\n```\n\no is accepting.\n",
    "DOT in a document": 'Draw it:\n\n```dot\ndigraph { ""->e; o [shape=doublecircle]\ne->e [label=0]; e->o [label=1]\n'
    "o->o [label=0]; o->e [label=1] }\n```\n",
    "beside a trace": markdown([["", "0", "1"], ["→e", "e", "o"], ["*o", "o", "e"]])
    + "\nA run:\n\n"
    + markdown([["Step", "State", "Input", "Next state"], ["1", "e", "1", "o"]]),
}


@pytest.mark.parametrize("style", PARITY)
def test_one_automaton_in_many_styles(style):
    document = loads(PARITY[style])
    machine = document.machine
    assert {(rule.state, *rule.read, rule.next) for rule in machine.rules} == ODD
    assert (machine.start, machine.accept, document.warnings) == ("e", {"o"}, ())


BEAVER = {
    "three columns a state": "Symbol\tState A\t\t\tState B\n\tWrite\tMove\tNext\tWrite\tMove\tNext\n"
    "0\t1\tR\tB\t1\tL\tA\n1\t1\tL\tB\t1\tR\tZ\n",
    "three columns a symbol": "State,Read 0,,,Read 1\n,Write,Move,Next,Write,Move,Next\nA,1,R,B,1,L,B\nB,1,L,A,1,R,Z\n",
    "tuples without quotes": "state,0,1\nA,(B,1,R),(B,1,L)\nB,(A,1,L),(Z,1,R)\n",
    "one column of results": "State\tRead\tAction\nA\t0\t(B, 1, R)\n"
    "A\t1\t(B, 1, L)\nB\t0\t(A, 1, L)\nB\t1\t(Z, 1, R)\n",
    "cells that write nothing": markdown([["", "0", "1"], ["A", "B, 1, R", "B, L"], ["B", "A, 1, L", "Z, 1, R"]]),
    "words for no write": "state,read,write,move,next\nA,0,1,R,B\nA,1,None,L,B\nB,0,1,L,A\nB,1,no change,R,Z\n",
    "arrows": "A --0/1,R--> B\nA -> B: 1 → L\nB --0/1,L--> A\nB --1/1,R--> Z\n",
    "sentences": "In A, on 0, write 1, move right and go to B.\nIn A, on 1, move left and go to B.\n"
    "In B, on 0, write 1, move left and go to A.\nIn B, on 1, write 1, move right and go to Z.\n",
}


@pytest.mark.parametrize("style", BEAVER)
def test_one_turing_machine_in_many_styles(style):
    assert loads(BEAVER[style]).machine == load("1RB1LB_1LA1RZ").machine


@pytest.mark.parametrize(
    "table",
    [
        "State\tInput\tStack top\tAction\tNext\np\ta\tZ\tpush A\tp\np\tb\tA\tpop\tq\nq\tε\tZ\tno change\tr\n",
        "No.\tState\tInput\tStack symbol\tMove\n1\tp\ta\tZ\t(p, AZ)\n2\tp\tb\tA\t(q, Λ)\n3\tq\tΛ\tZ\t(r, Z)\n",
        markdown([["", "a, Z", "b, A", "ε, Z"], ["p", "(p, AZ)", "(q, ε)", ""], ["q", "", "", "{(r, Z)}"]]),
        "State\tStack top\ta\tb\tε\np\tZ\t(p, AZ)\np\tA\t\t(q, ε)\nq\tZ\t\t\t(r, Z)\n",
        "Input:\ta\tb\tε\nStack:\tZ\tA\tZ\np\t{(p, AZ)}\t{(q, ε)}\t\nq\t\t\t{(r, Z)}\n",
    ],
)
def test_one_pushdown_automaton_in_many_styles(table):
    assert set(loads(f"F = {{r}}\n{table}").machine.rule_lines) == {
        "p, a, Z → p, A Z",
        "p, b, A → q, ε",
        "q, ε, Z → r, Z",
    }


def test_an_aligned_cell_may_be_empty():
    assert loads("   0    1\nA       1LB\nB  1LA  1RA\n").machine == load("---1LB_1LA1RA").machine


def test_a_star_is_part_of_a_name_where_both_names_have_rules():
    machine = loads("accept: q\n\n" + markdown([["", "a"], ["q", "q\\*"], ["q\\*", "q"]])).machine
    assert (machine.states, machine.accept) == (("q", "q*"), {"q"})


@pytest.mark.parametrize(("text", "word"), [("S -> a S b / λ", "aabb"), ("S -> aS/b", "aab"), ("S -> x / x", "x / x")])
def test_a_slash_parts_alternatives_only_where_it_must(text, word):
    assert verify(loads(text), word).replay.outcome == "accepted"


def test_each_table_of_a_document_has_the_settings_of_its_section():
    table = markdown([["", "a"], ["p", "q"], ["q", "p"]])
    text = f"# One\n\n{table}\naccept: p\n\n# Two\n\n{table}\naccept: q\n"
    assert [loads(text, sheet=sheet).machine.accept for sheet in (1, 2)] == [{"p"}, {"q"}]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (markdown([["", "0", "1"], ["p", "q/0", "p/1"], ["q", "p/1", "q/0"]]), "Mealy or Moore"),
        (markdown([["State", "0", "1", "Output"], ["p", "q", "p", "0"], ["q", "p", "q", "1"]]), "Mealy or Moore"),
        ("state,input,next,output\np,0,q,1\nq,0,p,0\n", "Mealy or Moore"),
        ("δ(p, a) = (q, 1)\nδ(q, a) = (p, 0)", "Mealy or Moore"),
        ("δ(p, a) = (q, R)\nδ(q, a) = (p, b)", "quadruples"),
        ("# Mine\n\n```mermaid\nstateDiagram-v2\n[*] --> p\np --> p: a\n```\n", "line 4: this is a Mermaid"),
        ("p --a--> q\np -----> q\nq --a--> p", "line 2: .*is not a rule"),
        ("<table><tr><td>p</td></tr></table>", "HTML"),
        (markdown([["", "0", "1"], ["A", "1RB", "1LB"], ["B", "1LA", "1QA"]]), 'line 4, column 3: the cell "1QA"'),
        (markdown([["name", "age"], ["x", "7"]]), "line 1: this table's header"),
        (markdown([["", "a"], ["→p", "q"], ["→q", "p"]]), "line 4: there can be only one start state"),
        ("state,read,next,accepting\np,a,q,yes\np,b,p,no\n", 'line 3: .*two things of the state "p"'),
        ("```\n1RB1LB_1LA1RZ\n```\nand\n```\n1RB1LA_1LA1RZ\n```\n", "--sheet from 1, 2"),
    ],
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        loads(text)


ACCEPTED = {
    "01": "b3 b4 b7 d1 d2 d3 d4 d5 d6",
    "aabb": "a6 a7 a12 b6 b8",
    "11": "a1 d8",
    "00": "a2",
    "aab": "a5 c2",
    "0101": "a8 b2",
    "0011": "a9 b1",
    "ba": "b5 d7",
    "a": "c3 c4",
    "x + x": "e1",
}
SETTLED = {
    "a3": ("aabb", {"empty": "e"}, "--empty e"),
    "a4": ("aabb", {"empty": "e"}, "--empty e"),
    "a10": ("a", {"tape": "one-way"}, "--tape one-way"),
}
HALTED = {"a11": ("1011", "1100", 8), "b9": ("", "1", 2), "c5": (None, "0", 1), "d9": ("", "111111", 13)}
REFUSED = {"b10": "Python", "c1": "1XH", "d11": "quadruples", "d12": "Mermaid", "a13": "--determinize"}


def test_a_collection_of_typed_files(corpus):
    files = {path.name.split("-")[0]: path for path in (corpus / "faults" / "readings").iterdir()}
    for word, names in ACCEPTED.items():
        for name in names.split():
            assert verify(files[name], word, strict=True).replay.outcome == "accepted", name
    for name, (word, options, advice) in SETTLED.items():
        assert advice in " ".join(load(files[name]).warnings), name
        assert verify(files[name], word, **options).replay.outcome == "accepted", name
    for name, (word, tape, steps) in HALTED.items():
        run = verify(files[name], word).replay
        assert ("".join(run.tape), run.steps) == (tape, steps), name
    for name, cause in REFUSED.items():
        with pytest.raises(InputError, match=cause):
            load(files[name])
    assert verify(files["a13"], "ab", determinize=True).replay.outcome == "accepted"
    assert verify(files["d10"], "a").replay.state == "H"
    assert [verify(files[name]).replay.steps for name in ("d13", "d14")] == [5, 6]


@pytest.mark.parametrize(
    ("text", "rules"),
    [
        ("state read next\ns = t\nt a s\naccept: t", {"s, = → t", "t, a → s"}),
        ("accept: full\nempty: a -> full\nfull: b -> empty", {"empty, a → full", "full, b → empty"}),
        ("The productions are S → aA, S → b and A → c.", {"S → a A", "S → b", "A → c", *(f"match {x}" for x in "abc")}),
        ("   | a\n---+---\n*p | p", {"p, a → p"}),
        (',A,B,C,D\n_,"B,_,S","C,_,R",-,-', {"A, _ → B, _, S", "B, _ → C, _, R"}),
        ("state,id,number\n->*s,s,s", {"s, id → s", "s, number → s"}),
        ("from,read,next\n0,b,-2\n-2,b,0\naccept: 0", {"0, b → -2", "-2, b → 0"}),
        ("state,a\n->(1),(2)\n*(2),(1)", {"(1), a → (2)", "(2), a → (1)"}),
        ("   , 0  , 1\n>p , q  ,\n*q , q  ,", {"p, 0 → q", "q, 0 → q"}),
        ("p -> q: # → R\nq -> p: _ → L", {"p, # → q, #, R", "q, _ → p, _, L"}),
    ],
)
def test_a_name_is_not_taken_for_a_setting_a_title_or_a_mark(text, rules):
    assert set(loads(text).machine.rule_lines) == rules


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("## Grammar 1\nS -> aS | b\n\n## Grammar 2\nS -> cS | d", "line 4: .*may head another machine"),
        ("S -> aS | b\nWe add the rule S -> c to it.", "line 2: .*looks like a rule"),
        ("F = {q}\nδ(p, a, ε) = (p, A)\nδ(p, b, A) = (q, ε)\nδ(q, b, A) = (q, ε)", "never see that the stack is empty"),
        ("A word is accepted if the end is reached.\nδ(p, _) = (h, _, R)\nδ(p, a) = (p, a, R)", "no state accepts"),
        ("F = {q}\nδ(p, a, ε) = (q, A)\nIt accepts by final state and empty stack.", "at once"),
        ('digraph { ""->p; reject [peripheries=2]; p->reject [label="_/_,R"] }', "named like a rejecting state"),
        ('digraph { ""->p; p [peripheries=2]; n [shape=none, label="a trap"]; n->q; p->q [label=a] }', "a caption"),
        ('digraph { ""->p; p [peripheries=2]; p->p [label="1,0,D"]; p->q [label="B,1,G"] }', "a/b,R"),
        ('{"states": [0, 1, 2], "start": 0, "accept": [0, 0, 1], "transitions": [[0, "a", 1]]}', "not as flags"),
    ],
)
def test_a_doubtful_file_gets_a_warning(text, warning):
    assert re.search(warning, "\n".join(loads(text).warnings))
