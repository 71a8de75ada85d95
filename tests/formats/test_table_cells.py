"""A cell is read as it was meant, or a warning or an error names it."""

import io
import re
import zipfile

import openpyxl
import pytest

from exactnda import InputError, load, loads
from tests.formats.writing import delimited, markdown, read, write_document

BB2 = load("1RB1LB_1LA1RZ").machine
HEADER = ["state", "read", "write", "move", "next"]
RULES = [list(row) for row in ("A01RB", "A11LB", "B01LA", "B11RZ")]
GRID = [["", "0", "1"], ["A", "1RB", "1LB"], ["B", "1LA", "1RZ"]]

LISTS = ["0/1", "0|1", "0 or 1", "0-9", "a..z", "[a-z]", "0;1"]
WILDCARDS = ["any", "Ditto", "other", "*", "ELSE", "not 0", "any other"]
WRAPPED = ["' '", "'1'", "“1”", "[1]", "(blank)", "{1}"]
LAYOUTS = {
    "read": lambda cell: [HEADER, *RULES, ["A", cell, "1", "R", "B"]],
    "write": lambda cell: [HEADER, *RULES, ["A", "2", cell, "R", "B"]],
    "automaton": lambda cell: [["state", "read", "next"], ["p", "0", "*q"], ["q", cell, "p"]],
    "grid": lambda cell: [["", "0", cell], ["A", "0RB", "0LB"], ["B", "0LA", "0RZ"]],
    "grid across": lambda cell: [["", "A", "B"], ["0", "0RB", "0LB"], [cell, "0LA", "0RZ"]],
    "automaton grid": lambda cell: [["state", "0", cell], ["p", "p", "q"], ["*q", "q", "p"]],
}


def sheet(rows, *merged):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([cell or None for cell in row])
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(saved)
    return saved.getvalue()


def warned_of(document, cell):
    return [text for text in document.warnings if text.startswith("line ") and f'"{cell}"' in text]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("cell", [*LISTS, *WILDCARDS, *WRAPPED, "1.0", "2-Jan"])
def test_a_doubtful_symbol_is_named(layout, cell):
    assert warned_of(read(delimited(LAYOUTS[layout](cell))), cell)


@pytest.mark.parametrize("layout", ["read", "automaton", "automaton grid"])
@pytest.mark.parametrize("cell", ["a, b", "{a,b}"])
def test_a_list_with_commas_gives_a_rule_for_each_symbol(layout, cell):
    reads = [rule.read for rule in read(delimited(LAYOUTS[layout](cell))).machine.rules]
    assert reads.count(("a",)) == reads.count(("b",)) > 0


def test_a_list_above_a_turing_machines_column_is_refused():
    with pytest.raises(InputError, match=r"line 1, column 3: .*several symbols"):
        read(delimited(LAYOUTS["grid"]("a,b")))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("cell", ["a'", "(", "/", "x1", "#", "b>"])
def test_a_plain_symbol_is_not(layout, cell):
    assert not warned_of(read(delimited(LAYOUTS[layout](cell))), cell)


@pytest.mark.parametrize("cell", ["same", "*", "A/B", "A or B", "'B'", "(B)", "B)", "#REF!", "b"])
def test_a_doubtful_state_is_named(cell):
    assert warned_of(read(delimited([HEADER, *RULES, ["A", "2", "1", "R", cell]])), cell)


def test_quotes_around_all_labels_are_dropped():
    assert read(delimited([["", "'0'", "'1'"], *GRID[1:]])).machine == BB2


@pytest.mark.parametrize(("reads", "writes", "named"), [("01", "1", "01"), ("x", "1", "X"), ("1", "-", "-")])
def test_symbols_that_are_doubtful_beside_the_others(reads, writes, named):
    rows = [HEADER, *RULES, ["Z", reads, writes, "R", "A"], ["Z", "0", "X", "R", "A"]]
    assert warned_of(loads(delimited(rows)), named)


def test_states_that_differ_in_case():
    document = read(delimited([HEADER, ["Up", "0", "1", "R", "up"], ["up", "0", "1", "L", "Up"]]))
    assert document.warnings == ('line 2: "up" and "Up" differ only in letter case, but are two states',)


def test_the_option_mends_a_quoted_blank():
    text = markdown([HEADER, ["p", "' '", "0", "R", "q"]])
    assert "--blank \"' '\"" in read(text).warnings[0]
    assert read(text, blank="' '").warnings == ()


@pytest.mark.parametrize("format", ["csv", "tsv", "markdown"])
@pytest.mark.parametrize("cell", ["0/1", "any", "' '", "#N/A"])
def test_what_convert_writes_opens_unchanged(format, cell):
    document = read(delimited([HEADER, ["(p", cell, "0", "R", "q)"]]))
    again = read(write_document(document, format))
    assert again.machine == document.machine
    assert again.machine.states == ("(p", "q)")
    assert all(warned_of(again, name) for name in (cell, "(p", "q)"))


@pytest.mark.parametrize(
    "shape", ["({}, {}, {}, {}, {})", " [{},{},{},{},{}],", "⟨{} {} {} {} {}⟩", "<{};{};{};{};{}>"]
)
def test_rows_in_brackets(shape):
    assert read("\n".join(shape.format(*row) for row in RULES), format="quintuples").machine == BB2
    assert read("\n".join(shape.format(*row) for row in [HEADER, *RULES])).machine == BB2


@pytest.mark.parametrize(("title", "warning"), [("weight", '"weight" is ignored'), ("", "column 1, which has no")])
def test_an_unused_column(title, warning):
    assert warning in read(delimited([[title, *HEADER], *(["x", *row] for row in RULES)])).warnings[0]


@pytest.mark.parametrize("cell", ["#N/A", "#DIV/0!", "=A1"])
def test_a_lost_cell_is_refused_only_where_it_counts(cell):
    for rows, address in [
        ([*GRID[:2], ["B", "1LA", cell]], "C3"),
        ([["", "0", cell], *GRID[1:]], "C1"),
        ([HEADER, RULES[0], [cell, *RULES[1][1:]]], "A3"),
        ([["input", cell], HEADER, *RULES], "B1"),
    ]:
        with pytest.raises(InputError, match=f"the cell {address} "):
            read(sheet(rows))
    assert read(sheet([[*HEADER, "note"], *([*row, cell] for row in RULES)])).machine == BB2


def test_an_error_as_text_in_a_grid():
    with pytest.raises(InputError, match=r"line 3, column 3: .*#NAME"):
        read(delimited([*GRID[:2], ["B", "1LA", "#NAME?"]]))


@pytest.mark.parametrize(
    ("rows", "merged", "meant"),
    [
        ([GRID[0], ["A", "1RB", ""], GRID[2]], ["B2:C2"], "1RB1RB_1LA1RZ"),
        ([*GRID[:2], ["B", "1LA", ""]], ["C2:C3"], "1RB1LB_1LA1LB"),
        ([["My machine"], *GRID], ["A1:C1"], "1RB1LB_1LA1RZ"),
        ([["State", "Symbol"], *GRID], ["A1:A2", "B1:C1"], "1RB1LB_1LA1RZ"),
        ([[a, b, "", c] for a, b, c in GRID], ["B1:C1", "B2:C2", "B3:C3"], "1RB1LB_1LA1RZ"),
        ([HEADER, RULES[0], ["", "1"], *RULES[2:]], ["A2:A3", "C2:C3", "D2:D3", "E2:E3"], "1RB1RB_1LA1RZ"),
    ],
)
def test_a_merged_cell_counts_wherever_it_reaches(rows, merged, meant):
    assert read(sheet(rows, *merged)).machine == load(meant).machine


def test_a_merged_setting_counts_once():
    assert read(sheet([["input", "1"], HEADER, *RULES], "B1:E1")).input == ("1",)


@pytest.mark.parametrize("line", ["1RB1LB_1LA---", "1RB2LB1RZ_2LA2RB1LB", "1RB1RZ_1LB0RC_1LC1LA"])
def test_a_line_without_separators(line):
    document = read(line.replace("_", ""))
    assert document.machine == load(line).machine
    assert line in document.assumptions[0]


def test_one_state_stays_one_state():
    assert read("1RA1LA0RA1RZ").machine.states == ("A", "Z")
    assert read("1RA1LA0RA1RZ").warnings == ()
    assert "one state of 3 symbols" in read("1RB1LB1LA").warnings[0]


def with_stored_value(data, kind, value):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as before, zipfile.ZipFile(saved, "w") as after:
        for name in before.namelist():
            cell = f'<c r="C3" t="{kind}"><f>A1</f><v>{value}</v></c>'
            after.writestr(name, re.sub(r'<c r="C3"><f>.*?</c>', cell, before.read(name).decode()))
    return saved.getvalue()


def test_a_formula_gives_its_stored_value():
    data = sheet([*GRID[:2], ["B", "1LA", "=A1"]])
    assert read(with_stored_value(data, "str", "1RZ")).machine == BB2
    assert read(with_stored_value(data, "str", "")).machine == load("1RB1LB_1LA---").machine
    with pytest.raises(InputError, match="C3 is a formula without"):
        read(with_stored_value(data, "n", "0"))


@pytest.mark.parametrize("dashes", ["---", "-"])
@pytest.mark.parametrize("position", [3, 4, 5])
def test_a_ruler_among_markdown_rows_loses_no_rule_in_silence(dashes, position):
    rows = [HEADER, *RULES]
    document = read(markdown([*rows[:position], [dashes] * 5, *rows[position:]]))
    warned = [warning for warning in document.warnings if "looks like a rule" in warning]
    assert len(document.machine.rules) + len(warned) == len(RULES)


@pytest.mark.parametrize("other", [[["word", "steps", "result"], ["0", "1", "yes"]], [["name", "is"], ["p", "even"]]])
def test_a_markdown_table_of_something_else_is_left_alone(other):
    document = read(markdown([["state", "read", "next"], ["->p", "0", "q"], ["*q", "1", "p"]]) + markdown(other))
    assert (len(document.machine.rules), document.warnings) == (2, ())


@pytest.mark.parametrize(
    "second", [markdown(GRID), markdown([HEADER, *RULES]), "\n" + markdown([["", "1", "0"], *GRID[1:]])]
)
def test_a_second_markdown_table_is_not_joined_to_the_first(second):
    with pytest.raises(InputError, match="several tables"):
        read(markdown(GRID) + second)


@pytest.mark.parametrize(
    ("cell", "symbol"),
    [
        (r"$\sqcup$", "⊔"),
        (r"\Delta", "Δ"),
        (r"\Box", "□"),
        (r"\\o", r"\o"),
        (r"\\sqcup", r"\sqcup"),
        (r"\xy", r"\xy"),
    ],
)
def test_markdown_reads_the_latex_of_a_sign_unless_its_backslash_is_escaped(cell, symbol):
    rules = [["state", "read", "write", "move", "next"], ["p", "0", cell, "R", "q"], ["q", "0", "1", "L", "p"]]
    assert read(markdown(rules), blank="0").machine.rules[0].write == (symbol,)


def test_a_markdown_table_gets_its_own_error_and_not_a_grammars():
    text = "accept: q\n\n" + markdown([["state", "read", "next"], ["p", "a", "p"], ["p", r"$\epsilon$", "q"]])
    with pytest.raises(InputError, match="give --determinize"):
        read(text)
    assert read(text, determinize=True).machine.written.rules[1].read == ()
