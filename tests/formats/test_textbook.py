"""Rules as books print them, grammars as lines, LaTeX, and one-line tables as people paste them."""

import itertools

import pytest

from exactnda.formats.registry import read_document
from exactnda.support.errors import InputError
from exactnda.support.options import ReadOptions

RULES = [("q1", "0", "1", "R", "q2"), ("q1", "1", "1", "L", "q2"), ("q2", "0", "1", "L", "q1")]


def read(text, format=None):
    return read_document(text.encode(), ReadOptions(), format)


def rules_of(text, format=None):
    return [(r.state, *r.read, *r.write, *r.move, r.next) for r in read(text, format).machine.rules]


@pytest.mark.parametrize(
    "form",
    [
        "δ({}, {}) = ({}, {}, {})",
        "- delta({},{}) -> ({},{},{});",
        "1. ({}, {}) ↦ [{}, {}, {}].",
        "{}, {} => {}, {}, {}",
        "{} {} → {} {} {}",
        "⟨{}, {}, {}, {}, {}⟩,",
        "{},{},{},{},{}",
        "{} {} {} {} {}",
        "{{{}, {}, {}, {}, {}}}",
        "(({}, {}), ({}, {}, {}))",
        "δ({}, {}) = {{({}, {}, {})}}",
        "δ({}, {}) = {{{}, {}, {}}}",
        "δ({}, {}) = ({}, {}, {})  # a remark",
        r"$\delta({}, {}) &= ({}, {}, {})$ \\",
    ],
)
def test_every_notation_in_every_order(form):
    for order in itertools.permutations((2, 3, 4)):
        text = "\n".join(form.format(*rule[:2], *(rule[n] for n in order)) for rule in RULES)
        assert rules_of(text) == RULES


def test_two_orders_that_fit_are_asked_about():
    text = "δ(0, 0) = (1, 0, R)\nδ(1, 1) = (0, 1, L)"
    with pytest.raises(InputError, match="--from write-next-move or --from next-write-move"):
        read(text)
    assert rules_of(text, "next-write-move")[0] == ("0", "0", "0", "R", "1")


@pytest.mark.parametrize("result", ["p, a, b, R, L", "p, (a, R), (b, L)", "(a, b), (R, L), p"])
def test_two_tapes(result):
    assert rules_of(f"δ(p, a, _) = ({result})") == [("p", "a", "_", "a", "b", "R", "L", "p")]


def test_a_finite_automaton_with_its_definition():
    text = "M = (Q, Σ, δ, q, F)\nQ = {p, q, r}, Σ = {a, b}\nF = {p}\nδ(p, a) = q\nδ(q, a) = p\nδ(q, b) = ∅"
    machine = read(text).machine
    assert (machine.start, machine.accept, set(machine.states)) == ("q", {"p"}, {"p", "q", "r"})


def test_sets_of_next_states_are_made_deterministic():
    table = read(",a,ε\n->p,{p q},r\n*q,-,-\nr,q,-").machine
    assert read("δ(p, a) = {p, q}\nδ(p, λ) = {r}\nδ(r, a) = {q}\nF = {q}").machine.start == table.start


def test_a_pushdown_automaton_on_brackets():
    machine = read("δ(q, (, Z0) = (q, (Z0)\nδ(q, ), () = {(q, ε)}").machine
    assert [(r.read, r.pop, r.push) for r in machine.rules] == [
        (("(",), (("Z0",),), (("(", "Z0"),)),
        ((")",), (("(",),), ((),)),
    ]
    assert machine.stacks == (("Z0",),)


@pytest.mark.parametrize(
    "text",
    [
        "S -> x S y | ε",
        "S → xSy | λ.",
        "S ::= 'x' S 'y'\n  | eps",
        "\\begin{align*}\nS &\\to xSy \\\\\n&\\mid \\varepsilon\n\\end{align*}",
        "\\begin{array}{rcl} S & \\to & x\\,S\\,y \\mid \\epsilon \\end{array}",
    ],
)
def test_grammars(text):
    assert [rule.right for rule in read(text).machine.rules] == [("x", "S", "y"), ()]


def test_a_grammar_is_not_cut_at_its_bars():
    assert read("S -> A | b\nA -> a | b").format == "textbook"


@pytest.mark.parametrize(
    "text",
    [
        "δ = {(q1,0,q2,1,R), (q1,1,q2,1,L),\n(q2,0,q1,1,L)}",
        "& 0 & 1 \\\\\nq_1 & 1Rq_2 & 1Lq_2 \\\\\nq_2 & 1Lq_1 & - \\\\",
    ],
)
def test_a_set_of_tuples_and_rows_without_their_environment(text):
    assert rules_of(text) == RULES


def test_bare_triples_are_rules_but_a_faulty_grid_is_not():
    assert read("p,a,q\nq,b,p").format == "textbook"
    with pytest.raises(InputError, match="not a state of the table"):
        read("on,a,b\nq0,q1,trap\nq1,q1,q0")


def test_a_latex_grid():
    text = r"""\begin{table}[h]\centering\caption{A machine}
\begin{tabular}{|c|c|c|}\hline
 & \multicolumn{2}{c}{symbol} \\
$\delta$ & 0 & 1 \\ \cline{2-3}
$q_1$ & $(q_2, 1, R)$ & $(q_{2}, \mathtt{1}, L)$ \\[2pt] % a & b
$q_2$ & $(q_1, 1, L)$ & -- \\ \hline
\end{tabular}\end{table}"""
    assert rules_of(text) == RULES


def test_latex_rows_with_escapes_and_settings():
    text = r"""% start: b\_1
% blank: \_
\begin{tabular}{lllll}
\toprule
state & read & write & move & next \\
\midrule
a & \_ & \textbackslash{} & R & b\_1 \\
b\_1 & \& & \% & L & a \\
\bottomrule
\end{tabular}"""
    assert rules_of(text) == [("a", "_", "\\", "R", "b_1"), ("b_1", "&", "%", "L", "a")]
    assert read(text).machine.start == read(text.replace(r"start: b\_1", "start: b_1")).machine.start == "b_1"


@pytest.mark.parametrize(
    "text",
    [
        "δ(p, 0) = (q, 1, R)\nand so on\nδ(q, 0) = (p, 1, L)",
        "δ(p, 0) = (q, 1, R)\nδ(p, 1) = (q, 1)\nδ(q, 0) = (p, 1, L)",
        "δ(p, 0) = (q, 1, R)\nδ(p, 1) = (q, 1, X)\nδ(q, 0) = (p, 1, L)",
        "(p, 0, q, 1, R)\n(p, 1, q, 1)\n(q, 0, p, 1, L)",
        "δ(p, a) = q\nδ(q, a) = (p\nδ(q, b) = p",
        "δ(p, a) = q\nF = {z}",
        "Q = {p}\nδ(p, a) = q",
        "S -> a A\naA -> b\nA -> c",
        "S -> a A\nA -> b |",
        "\\delta(p, a) = q\n\\delta(p, \\mine) = q",
        "From p on a go to q\nFrom q on anything else go to q\nFrom q on b go to p",
    ],
)
def test_a_line_that_does_not_fit_is_named(text):
    with pytest.raises(InputError) as error:
        read(text)
    assert error.value.place == "line 2"


@pytest.mark.parametrize(
    "text",
    [
        "1RB 0LB  1LA ---",
        "1RB 0LB 1LA ---",
        "1RB0LB 1LA---",
        "1RB 0LB _ 1LA ---",
        "1RB0LB_1LA--- Halt 6 4",
        "https://bbchallenge.org/1RB0LB_1LA---&status=halt",
    ],
)
def test_one_line_as_it_is_pasted(text):
    assert read(text).machine == read("1RB0LB_1LA---").machine


def test_an_address_without_a_table_is_refused():
    with pytest.raises(InputError, match="holds no table"):
        read("bbchallenge.org/12345")
