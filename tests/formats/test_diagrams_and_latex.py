"""State diagrams as Graphviz draws them, and LaTeX tables as pdflatex and our reader take them."""

import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactnda
from exactnda.formats.document import Document
from exactnda.formats.registry import read_document
from exactnda.formats.typeset import writer
from exactnda.machines import AutomatonRule, PushdownAutomaton, TuringMachine, TuringRule
from exactnda.machines.subsets import NondeterministicAutomaton, determinize
from exactnda.support.errors import InputError
from exactnda.support.options import ReadOptions
from tests.formats.writing import write_document

needs_dot = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
ODD = ["</script>", "<img onerror=…>", '"', r"\N", "&", "&lt;", "%", "_", "ε", "a b", "a\\", "}", "--", "é", " "]
CLASSES = ["bb2", "copy-tape", "even-ones", "cpg", "anbncn", "brackets", "word", "garden-path", "rogozhin-2-18"]


def read(text):
    return read_document(text.encode(), ReadOptions())


def rings(names):
    """Machines of each class, whose states and symbols have these names."""
    pairs = list(zip(names, [*names[1:], names[0]], strict=True))
    for n in (1, 2):
        rules = tuple(TuringRule(a, (a,) * n, (b,) * n, ("L",) * n, b) for a, b in pairs)
        yield TuringMachine(rules, names[0], names[0], n, accept=frozenset(names[-1:]))
    moves = tuple(AutomatonRule(a, (b,), b, ((a,), ()), ((a, b), (b,))) for a, b in pairs)
    yield PushdownAutomaton(moves, names[0], blank="(the end)", stacks=((), ()))
    choices = tuple(AutomatonRule(a, word, to) for a, b in pairs for word in ((), (b,)) for to in (a, b))
    yield determinize(NondeterministicAutomaton(choices, names[0], frozenset(names[-1:]), "(the end)"))


def drawn(document):
    svg = subprocess.run(["dot", "-Tsvg"], input=write_document(document, "dot").encode(), capture_output=True)
    assert (svg.returncode, svg.stderr) == (0, b"")
    return [text.text for text in ElementTree.fromstring(svg.stdout).findall(".//{*}text")]


@needs_dot
def test_graphviz_draws_names_as_text():
    for machine in rings(ODD):
        assert {*ODD[:-1], "␣"} <= set(drawn(Document(machine)))


@needs_dot
def test_parallel_rules_share_an_edge():
    document = exactnda.load("1RB1LB_1LA---")
    assert sorted(drawn(document)) == ["0 → 1, L", "0 → 1, R", "1 → 1, L", "A", "B"]
    assert write_document(document, "dot").count("->") == 3


def test_what_has_no_states_has_no_diagram():
    with pytest.raises(InputError, match="no state diagram"):
        write_document(exactnda.load("brackets"), "dot")


@pytest.mark.parametrize("name", CLASSES)
def test_every_class_reads_back(name):
    document = exactnda.load(name)
    again = read(write_document(document, "latex"))
    assert (again.machine.sides, again.initial()) == (document.machine.sides, document.initial())
    assert all(again.machine.step(cell) == document.machine.step(cell) for cell in document.machine.lower().cells())


@settings(max_examples=30, deadline=None)
@given(st.lists(st.sampled_from(ODD) | st.text(min_size=1, max_size=5), min_size=1, max_size=4, unique=True))
def test_any_names_read_back(names):
    for machine in rings(names):
        again = read(write_document(Document(machine), "latex")).machine
        assert replace(again, rules=machine.rules) == machine or set(again.written.rules) == set(machine.written.rules)
        assert set(again.rules) == set(machine.rules)


def test_an_edited_row_counts_or_is_refused():
    text = write_document(exactnda.load("bb2"), "latex")
    assert read(text.replace(", R, $B$", ", S, $B$")).machine.rules[0].move == ("S",)
    with pytest.raises(InputError, match="not spelled"):
        read(text.replace(", R, $B$", ", R, $B$ or not"))
    with pytest.raises(InputError, match="cut short"):
        read(text[: text.index("$B$ &")])


def test_a_table_that_reads_back_differently_is_refused(monkeypatch):
    monkeypatch.setattr(writer, "_grid", lambda machine: [["State", r"\texttt{0}"]])
    with pytest.raises(InputError, match="would not read back"):
        write_document(exactnda.load("bb2"), "latex")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("layout", ["onecolumn", "twocolumn", "alone"])
def test_tables_compile_and_fit(layout, tmp_path):
    long = Document(next(rings([f"q{n}" for n in range(80)])))
    text = write_document(long, "latex")
    if layout != "alone":
        documents = [*map(exactnda.load, CLASSES), *map(Document, rings([*ODD, "中"])), long]
        tables = "".join(writer.write_latex(document, fragment=True) for document in documents)
        text = rf"\documentclass[{layout}]{{article}}{writer.PACKAGES}\begin{{document}}Text." + "\n" + tables
        text += r"\end{document}"
    (tmp_path / "paper.tex").write_text(text)
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper.tex"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout[-2000:]
    assert b"Overfull" not in done.stdout
    assert b"too large" not in done.stdout
