"""Reading state diagrams in DOT: the language, other people's customs, and our own diagrams."""

import json
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactnda import InputError, load, loads, verify
from exactnda.formats.document import Document
from exactnda.formats.dot.graph import parse
from exactnda.formats.sharing import read_among
from exactnda.support.options import ReadOptions
from tests.formats.test_diagrams_and_latex import ODD, rings
from tests.formats.writing import read, write_document
from tests.strategies import automata, turing_machines

needs_dot = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
few = settings(max_examples=settings().max_examples // 3)


def written(body, **options):
    return read(f"digraph {{\n{body}\n}}", **options).machine.written_form()


def moves(machine):
    return {f"{rule.state} {' '.join(rule.read) or 'ε'} {rule.next}" for rule in machine.rules}


def outcome(document, word):
    return verify(document, word, steps=200).replay.outcome


def whole(machine):
    """All of a machine but the order of its rules."""
    form = machine.written_form()
    return type(machine), form.settings(), set(form.rows())


@pytest.mark.parametrize(
    "mark",
    [
        '__start0 [label="", shape=none]; __start0 -> q [label=""]',
        "fake [style=invisible]; fake -> q",
        '"" -> q',
        "node [shape=point] x; x -> q",
        'x [shape=plaintext]; x -> q [label="start"]',
        'starting_q [label="", width=0.0]; starting_q -> q',
        "start -> q",
        "q [root=true]",
        "root=q",
    ],
)
def test_marks_of_the_start(mark):
    document = read(f"digraph {{ p [peripheries=2]; p -> q [label=a]; {mark} }}")
    machine = document.machine
    assert (machine.start, machine.states, machine.accept, moves(machine)) == ("q", ("q", "p"), {"p"}, {"p a q"})
    assert (document.format, document.assumptions, document.warnings) == ("dot", (), ())


def test_a_start_that_is_not_marked_is_said():
    text = "digraph { node [shape=doublecircle]; s0 s1; s0 -> s1 [label=a] }"
    assert 'taken to be "s0"' in read(text).assumptions[0]
    assert 'taken to be "x"' in read(text.replace("s0", "x")).warnings[0]
    assert read_among(text.encode(), ReadOptions(start="s1")).machine.start == "s1"


def test_defaults_hold_for_later_nodes_of_their_subgraph():
    body = """a; node [shape=doublecircle]; a b, c; node [shape=circle] b d
        subgraph s { node [peripheries=2] e } f; subgraph s { g }
        edge [label=x] a -> {d f} -> g; b -> c [label=y]"""
    machine = written(body)
    assert machine.accept == set("bceg")
    assert moves(machine) == {"a x d", "a x f", "d x g", "f x g", "b y c"}


def test_labels_as_they_are_drawn():
    body = r"""0 [label=<q<sub>0</sub>>]; 1 [label="\N'"]; title [shape=plaintext]
        0 -> 1 [label="&epsilon;"]; 0:n -> 1:s:w [label=<<b>a</b>,<br/>&lt;>]
        0 -> 1 [label="b\n" + "\""]; 0 -> 1 [xlabel=5c, dir=back]; 1 -> 1 [style=invis]"""
    machine = written(body)
    assert machine.states == ("q0", "1'")
    assert moves(machine) == {"1' 5c q0", *(f"q0 {symbol} 1'" for symbol in 'εa<b"')}


def test_states_with_one_label_go_by_their_nodes():
    assert written("p [label=x] q [label=x] p -> q [label=a]").states == ("p", "q")


def test_choices_and_several_starts_are_meant():
    text = 'digraph { "" -> {p q}; p -> {p r} [label=a]; q -> r [label=e]; r [shape=doublecircle] }'
    assert [outcome(read(text), word) for word in ("aa", "e", "ae", "")] == ["accepted"] * 2 + ["rejected"] * 2
    assert outcome(read(text, start="q"), "a") == "rejected"
    assert outcome(read_among(text.encode(), ReadOptions(empty="e")), "") == "accepted"
    assert read(text).loose.places == {"a": "line 1", "e": "line 1"}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ('digraph { "" -> p -> q; q -> q [label=a] }', "has no label"),
        ('digraph { "" -> p; p -> p [label="a-z"] }', "not a list"),
        ('digraph { "" -> p; p -> p [label=a] }', "no state accepts"),
        ('digraph { "" -> p [label=a] }', "arrow from nowhere has a label"),
        ('digraph { "" -> p; p -> p [label="01R"]; p -> p [label="10L"] }', "Turing"),
        ('digraph { "" -> p; p -> p [label="_/1,R|1/_,L"] }', "2 tapes"),
        ('strict digraph { "" -> p; p -> p [label=a]; p -> p [label=b] }', "replaces that of line 1"),
    ],
)
def test_doubts(text, warning):
    assert any(warning in found for found in loads(text).warnings)


def test_a_turing_machine():
    text = """digraph { i [shape=point]; i -> go; done [shape=doublecircle]
        go -> go [label="0,1→R"]; go -> add [label="⊔→L"]
        add -> add [label="1→0,L"]; add -> done [label="0,⊔→1,S"] }"""
    run = verify(read(text), "1011").replay
    assert (run.outcome, "".join(run.tape)) == ("accepted", "1100")
    assert read(text.replace("⊔", "x"), blank="x").machine.blank == "x"


def test_a_pushdown_automaton():
    document = read(r"""digraph { "" -> p; f [shape=doublecircle]
        p -> p [label="a,Z0/AZ0\na,A/AA"]; {p q} -> q [label="b,A/ε"]; q -> f [label="ε,Z0/Z0"] }""")
    assert [outcome(document, word) for word in ("aabb", "aab")] == ["accepted", "rejected"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('digraph {\n p -> q [label="a/x"] }', "line 2: .*Mealy"),
        ('digraph {\n p [shape=record, label="{s0|1}"]; p -> p [label=a] }', "line 2: .*Moore"),
        ('digraph {\n p -> q [label="a:0.3"] }', "line 2: .*probabilistic"),
        ('digraph MONA_DFA { init -> 1; 1 -> 1 [label="true"] }', "symbolic"),
        ("digraph {\n p -> q }", "line 2: .*no state diagram"),
        ("graph { p -- q }", "line 1: .*undirected"),
        ("digraph { }", "no states"),
        ("digraph {\n p -- q }", "line 2: .*written ->"),
        ("digraph {\n p -> ; }", 'line 2, column 7: .*";" is not expected'),
        ('digraph {\n p [label="a] }', "line 2, column 11: .*not closed"),
        ("digraph {\n p -> q", "line 2: .*ends before"),
        ("digraph { p }\ndigraph { q }", "line 2, column 1: a second graph"),
        ('digraph { p -> q [label="_/1,R"]\n p -> p [label="_/1,L"] }', "line 2: .*line 1"),
        ('digraph { p -> q [label="_/1,R"]\n q -> p }', "line 2: .*no label"),
        ('digraph { "" -> {p q}; p -> q [label="_/1,R"] }', "several start states"),
        ("digraph " + "{" * 100_000, "limit of 32"),
        ("digraph { {NODES} -> {NODES} }".replace("NODES", " ".join(map(str, range(500)))), "limit of 200,000"),
        ("digraph { /*" + "x" * (8 << 20) + "*/ }", "limit of 8 MB"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def statements(inner):
    node = st.sampled_from("abcd")
    label = st.sampled_from(["", " [label=x]", ' [label="y"][shape=box]'])
    block = st.builds("{} {{ {} }}".format, st.sampled_from(["", "subgraph s", "subgraph t"]), inner)
    end = node | block | st.just("a, d")
    default = st.sampled_from(["node [shape=point]", "NODE [shape=egg]", "edge [label=z]"])
    statement = (
        default | st.builds("{}{}".format, node, label) | block | st.builds("{} -> {}{}".format, end, end, label)
    )
    return st.lists(statement, min_size=1, max_size=4).map("; ".join)


@needs_dot
@few
@given(st.recursive(st.sampled_from("abcd"), statements, max_leaves=6))
def test_nodes_and_edges_are_those_that_graphviz_finds(body):
    text = f"digraph {{ {body} }}"
    theirs = json.loads(subprocess.run(["dot", "-Tdot_json"], input=text.encode(), capture_output=True).stdout)
    nodes = {node["_gvid"]: node for node in theirs.get("objects", [])[theirs["_subgraph_cnt"] :]}
    edges = [(nodes[e["tail"]]["name"], nodes[e["head"]]["name"], e.get("label", "")) for e in theirs.get("edges", [])]
    ours = parse(text)
    assert sorted((edge.tail, edge.head, edge.attributes.get("label", "")) for edge in ours.edges) == sorted(edges)
    shapes = {node["name"]: node.get("shape") or None for node in nodes.values()}
    assert {name: node.attributes.get("shape") for name, node in ours.nodes.items()} == shapes


def sketched(machine, label):
    """The diagram as a person might type it."""
    lines = [f"{state} [shape=doublecircle]" for state in machine.accept] + [f'"" -> {machine.start}']
    lines += [f'{rule.state} -> {rule.next} [label="{label(rule)}"]' for rule in machine.rules]
    return "digraph {\n" + "\n".join(lines) + "\n}"


@few
@given(turing_machines(4, 4).filter(lambda m: m.rules), st.sampled_from(["{}/{},{}", "{}→{}, {}", "{} ; {} , {}"]))
def test_a_sketched_turing_machine_reads_back(machine, form):
    found = read(sketched(machine, lambda rule: form.format(*rule.read, *rule.write, *rule.move)), blank="_").machine
    assert (found.start, found.rules) == (machine.start, machine.rules)


@few
@given(automata(1, 1), st.sampled_from(["{},{}/{}", "{}, {} → {}", "{},{};{}"]))
def test_a_sketched_pushdown_automaton_reads_back(machine, form):
    if any(not rule.push[0] for rule in machine.rules):
        text = sketched(machine, lambda rule: form.format(*("".join(w) or "ε" for w in (*rule.needs, *rule.push))))
        found = read(text).machine
        assert (found.start, found.accept, found.rules) == (machine.start, machine.accept, machine.rules)


@pytest.mark.parametrize("name", ["bb2", "copy-tape", "even-ones", "cpg", "anbn", "anbncn", "rogozhin-2-18"])
def test_our_own_diagram_reads_back(name):
    document = load(name)
    again = read(write_document(document, "dot"))
    assert (whole(again.machine), again.warnings) == (whole(document.machine), ())


@few
@given(automata() | automata(1) | automata(2, 1) | turing_machines(3, 2, tapes=2))
def test_a_random_machine_reads_back(machine):
    assert whole(read(write_document(Document(machine), "dot")).machine) == whole(machine)


TRICKY = [*ODD, "␣", "a␣b", "a  b", ",", "‘,’", "a,", "|", "→", "\n", "[U+000A]", "\u0303", "e\u0301", "start", "a|b"]


@settings(max_examples=settings().max_examples // 5)
@given(st.lists(st.sampled_from(TRICKY) | st.text(min_size=1, max_size=4), min_size=1, max_size=4, unique=True))
def test_any_names_read_back(names):
    for machine in rings(names):
        assert whole(read(write_document(Document(machine), "dot")).machine) == whole(machine)


@needs_dot
def test_our_own_diagram_survives_graphviz():
    for machine in rings(TRICKY):
        text = write_document(Document(machine), "dot")
        saved = subprocess.run(["dot", "-Tcanon"], input=text.encode(), capture_output=True, check=True).stdout
        assert whole(read(saved).machine) == whole(machine)


def test_an_edit_counts_or_is_refused():
    text = write_document(load("1RB1LB_1LA---"), "dot")
    assert read(text.replace("0 → 1, R", "0 → 0, S")).machine.rules[0].move == ("S",)
    assert read(text, start="B").machine.start == "B"
    for label, cause in (("0 → 2, R", '"2" is not listed'), ("0/1", "spelled like a → b, R")):
        with pytest.raises(InputError, match=f"line 10: .*{cause}"):
            read(text.replace("0 → 1, R", label))


def as_before(machine):
    """The diagram as earlier releases wrote it."""
    return read(re.sub(r"(?m)^  exactnda=.*\n", "", write_document(Document(machine), "dot")))


@pytest.mark.parametrize(
    ("name", "assumed"), [("bb2", "blank"), ("copy-tape", "blank"), ("anbn", "stack"), ("anbncn", "stack")]
)
def test_a_diagram_of_an_earlier_release_says_what_is_assumed(name, assumed):
    machine = load(name).machine
    again = as_before(machine)
    assert (again.machine.start, set(again.machine.rules)) == (machine.start, set(machine.rules))
    assert any(assumed in remark for remark in (*again.assumptions, *again.warnings))


def test_the_stack_starts_with_the_symbol_that_no_rule_brings():
    assert as_before(load("anbn").machine).machine.stacks == (("Z",),)
    assert written('"" -> p; p -> p [label="a, 0 | 10"]').stacks == (("0",),)


def test_an_earlier_diagram_keeps_words_quoted_symbols_and_verdicts():
    finite = load("even-ones").machine
    finite = replace(finite, rules=(replace(finite.rules[0], read=("ε", ",", "\t")),), symbols=())
    assert as_before(finite).machine.rules == finite.rules
    assert as_before(replace(load("bb2").machine, reject=frozenset("B"))).machine.reject == {"B"}


def test_an_interactive_network_is_refused_by_name():
    with pytest.raises(InputError, match="interactive network"):
        read(write_document(load("garden-path"), "dot"))
