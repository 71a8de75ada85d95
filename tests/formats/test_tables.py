import datetime
from functools import partial
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactnda import InputError, load, verify
from exactnda.machines import TuringRule
from tests.formats.writing import delimited, grid, markdown, read, workbook

BB2 = load("1RB1LB_1LA1RZ").machine
HEADER = "state,read,write,move,next\n"
RULES = [list(row) for row in ("A01RB", "A11LB", "B01LA", "B11RZ")]
PLAIN = HEADER + delimited(RULES, ",")
NUMBERS = [[int(cell) if cell.isdigit() else cell for cell in row] for row in RULES]

SAME = {
    "plain": PLAIN,
    "semicolons under a title": "Busy beaver, two states;;;;\n;;;;\n" + PLAIN.replace(",", ";"),
    "declared separator": "sep=;\n" + PLAIN.replace(",", ";"),
    "spaces around cells": PLAIN.replace(",", " ,\u00a0 "),
    "in a code fence": f"```csv\n{PLAIN}```\n",
    "a title of two lines": PLAIN.replace("next", '"Next\nstate"'),
    "grid with an empty column": ",,0,1\nA,,1RB,1LB\nB,,1LA,1RZ\n",
    "a title of column names": "Each cell gives write, move, next state\n,0,1\nA,1RB,1LB\nB,1LA,1RZ\n",
    "a title of column names, aligned": "Rules to move from state A to B\n" + PLAIN.replace(",", "  "),
    "a title like a key": "table: the second, blank: none\n" + PLAIN,
    "more names": PLAIN.replace(HEADER, "Initial state,Read,To write,L/R,Final state\n"),
    "a rule commented out": PLAIN.replace(HEADER, HEADER + "#B,0,0,L,A\n"),
    "quoted": "".join('"' + line.replace(",", '", "') + '"\n' for line in PLAIN.split()),
    "aligned with spaces": PLAIN.replace(",", "   "),
    "an empty margin": "".join(f",{line},,\n" for line in PLAIN.split()),
    "other names and order": "Next State\tDirection\tCurrent_State\tNew symbol\tSYMBOL\tNote\n"
    + delimited([[n, m, q, w, r, "so it goes"] for q, r, w, m, n in RULES]),
    "spelled moves": HEADER + "A,0,1,Right,B\nA,1,1,←,B\nB,0,1,<,A\nB,1,1,r,Z\n",
    "signed moves": PLAIN.replace("L", "-1").replace("R", "1"),
    "merged state cells": HEADER + "A,0,1,R,B\n,1,1,L,B\nB,0,1,L,A\n,1,1,R,Z\n",
    "rows without a rule": PLAIN + "Z,0,-,-,-\nZ,1,halt\n",
    "a repeated header, rule and a footer": PLAIN + HEADER + "A,0,1,R,B\nMade for the second lecture\n",
    "markdown in prose": "# Notes\n\nSome text.\n\n"
    + markdown([HEADER.strip().split(","), *RULES]).replace("A", "**A**").replace("1", "`1`")
    + "\nThe end.\n",
    "workbook": workbook(notes=[["nothing here"]], rules=[["Title"], [], HEADER.strip().split(","), *NUMBERS]),
    "grid": ",0,1\nA,1RB,1LB\nB,1LA,1RZ\n",
    "grid across": "\tA\tB\n0\t1RB\t1LA\n1\t1LB\t1RZ\n",
    "grid with a corner and a title": 'BB(2), 1962\nstate,0,1\nA,"B,1,R","B,1,L"\nB,"A,1,L","Z,1,R"\n',
    "grid of tuples": "symbol\\state;A;B\n0;(B, 1, R);(A, 1, L)\n1;(B, 1, left);(Z, 1, →)\n",
    "grid with spaces": "    0          1\nA   (B, 1, R)  (B, 1, L)\nB   (A, 1, L)  (Z, 1, R)\n",
    "grid in a workbook": workbook(only=[[None, 0, 1], ["A", "1RB", "1LB"], ["B", "1LA", "1RZ"]]),
    "grid with a halting row": markdown(
        [["", "0", "1"], ["→ A", "1RB", "1LB"], ["B", "1LA", "1RZ"], ["Z", "halt", ""]]
    ),
}


@pytest.mark.parametrize("name", SAME)
def test_one_machine_in_many_layouts(name):
    assert read(SAME[name]).machine == BB2


@pytest.mark.parametrize("blank", ["_", "□", "␣", "⊔", "Blank", "ε"])
def test_a_spelled_blank_beats_zero(blank):
    document = read(HEADER + f"p,0,{blank},R,p\n")
    assert document.machine.blank == blank
    assert f'the blank is "{blank}"' in document.assumptions[1]


def test_settings_above_the_table_and_options_above_those():
    text = "Start state,B\nblank: 1\naccept: Z\ninput: 00\n" + PLAIN
    document = read(text)
    assert (document.machine.start, document.machine.blank, document.input) == ("B", "1", ("0", "0"))
    assert (verify(document).replay.outcome, read(text, start="A").machine.start) == ("accepted", "A")


@pytest.mark.parametrize("delimiter", "\t;")
@pytest.mark.parametrize("cell", ["{},{},{}", "({}, {}, {})"])
def test_commas_in_cells_do_not_make_an_automaton(delimiter, cell):
    rows = [
        ["state", "0", "1"],
        ["A", cell.format(*"B0L"), cell.format(*"A1R")],
        ["B", cell.format(*"H0L"), cell.format(*"A1R")],
    ]
    assert len(read(delimited(rows, delimiter)).machine.rules) == 4
    assert read(delimited(rows, delimiter)).machine.kind == "turing"


@pytest.mark.parametrize(
    "text",
    [
        "state,a\n>q0,q1\n*q1,q0\n",
        "state,a\nq1 (final),{q0}\nq0 (start),q1\n",
        "state,input,next\n->q0,a,*q1\n*q1,a,q0\n",
    ],
)
def test_marks_on_states(text):
    assert [verify(read(text), word).replay.outcome for word in ("a", "aa")] == ["accepted", "rejected"]


@pytest.mark.parametrize(
    "text",
    [
        markdown([HEADER.strip().split(","), *RULES]) + "\nstart: B\n",
        "Starting state: B\n" + PLAIN,
        PLAIN + "start,B\n",
    ],
)
def test_no_setting_is_dropped(text):
    assert read(text).machine.start == "B"


@given(st.randoms(use_true_random=True))
def test_a_grid_is_read_rightly_or_refused(chance):
    for _ in range(10):
        states = chance.choice([[*"ABCD"], ["q0", "q1", "q2"], [*"123"], ["left", "right", "scan"], [*"LRS"], [*"012"]])
        states = states[: chance.randint(1, 4)]
        symbols = chance.choice([[*"01"], [*"012"], [*"_ab"], [*"01□"], [*"_1"]])
        rules = tuple(
            TuringRule(q, (s,), (chance.choice(symbols),), (chance.choice("LR"),), chance.choice([*states * 3, "H"]))
            for q in states
            for s in symbols
            if chance.random() < 0.9
        )
        down = chance.random() < 0.5
        corner = chance.choice(["", "δ", "state" if down else "symbol"])
        shape = SimpleNamespace(rules=rules, states=states, symbols=[symbols])
        rows = grid(shape, chance.choice(["{w}{m}{n}", "{n},{w},{m}", "({n}, {w}, {m})"]), down, corner)
        text = chance.choice([markdown, *(partial(delimited, delimiter=d) for d in "\t;,")])(rows)
        try:
            found = read(text).machine
        except InputError:
            assert len(rules) < 3 or set(states) & set(symbols), text
        else:
            assert set(found.rules) == set(rules), text


@pytest.mark.parametrize(
    ("rule", "pair"), [("Z,\uff10,1,R,A", '"0" and "\uff10"'), ("Z,0,1,R,\uff21", '"A" and "\uff21"'), ("", None)]
)
def test_names_that_look_alike_are_pointed_out(rule, pair):
    warnings = verify(read(PLAIN + rule), steps=0).to_json()["understood"]["warnings"]
    causes = [warning.rpartition(": ")[2] for warning in warnings]
    assert causes == ([f"{pair} look alike, but are different names"] if pair else [])


def test_quotes_as_symbols_swallow_no_rule():
    assert len(read(HEADER + 'p,",0,R,p\np,0,",R,p\n').machine.rules) == 2


def test_automata_as_tables():
    by_rows = read("accept: odd\nfrom,input,to\neven,1,odd\nodd,1,even\n").machine
    assert read("δ,1\n→even,odd\n*odd,even\n").machine == by_rows
    pushdown = read("state,input,pop,push,next\np,a,ε,A,p\np,b,A,λ,q\nq,b,A,,q\n")
    assert [verify(pushdown, word).replay.outcome for word in ("aabb", "aab")] == ["accepted", "rejected"]


def test_a_state_that_differs_in_case_is_warned_of():
    assert '"b" has no rules and is not the state "B"' in read(PLAIN.replace("R,B", "R,b")).warnings[0]


SQUARE = ',0,1\n0,"1,1,R","1,0,L"\n1,"0,1,L","0,0,R"\n'


@pytest.mark.parametrize(
    ("content", "message", "settled_by"),
    [
        (SQUARE, "--from states-down", {"format": "states-across"}),
        (HEADER + "p,a,b,R,p\n", "--blank", {"blank": "b"}),
        (HEADER + "p,_,□,R,p\n", "could be the blank", {"blank": "_"}),
        (HEADER + "p, ,1,R,p\n", "cell for read is empty", {"blank": " "}),
        (workbook(one=[HEADER.split(","), *RULES], two=[HEADER.split(","), *RULES]), "--sheet", {"sheet": "two"}),
    ],
    ids=range(5),
)
def test_an_ambiguity_names_the_option_that_settles_it(content, message, settled_by):
    with pytest.raises(InputError, match=message):
        read(content)
    assert read(content, **settled_by).machine.rules


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN + "A,0,0,R,B\n", "line 6: .*different rule, on line 2"),
        (PLAIN + "A,0,-,-,-\n", "line 2: this rule conflicts with line 6"),
        (PLAIN + "C,0,1,up,A\n", 'line 6: unknown move "up"'),
        (PLAIN.replace("L", "0").replace("R", "1"), "unknown move"),
        (PLAIN + "C,0,1,R\n", "line 6: the rule has no next state"),
        (PLAIN + "C,0,1,R,A,B\n", "line 6: the row has 6 cells"),
        (PLAIN + "C 0 1 R A\n", "line 6"),
        (PLAIN.replace("move", "way"), 'no column move; "way"'),
        (PLAIN.replace("write", "symbol"), "both look like the column read"),
        (HEADER, "no rules"),
        ("accept: Y\n" + PLAIN, 'no state "Y"'),
        (",0,1\nA,1RB,1XB\nB,1LA,1RZ\n", 'line 2, column 3: the cell "1XB"'),
        (",0,1\nA,also later,1LB\nB,1LA,1RZ\n", 'line 2, column 2: the cell "also later"'),
        ((HEADER + "é,0,1,R,è\nà,0,1,R,é").encode() + b"\xff", "line 3: .*stray byte"),
        ('state,a,b\nq0,"{q0,q7}",q0\nq1,q1,q0\n', "line 2, column 2: .*not a state of the table"),
        ('state,read,write,move,next\nq0,_,a,R,"{q0,q1}"\n', "line 2: .*nondeterministic"),
        ("b,a,state\nq0,q1,->q0\nq1,q0,*q1\n", "line 1, column 3: .*must come first"),
        ("state,a,b\nq0,q1,dead\nq1,q1,q0\n", 'the cell "dead" is not a state'),
        ('state,read,write,move,next\nq0,"0,1,2","a,b",R,q0\n', "several symbols"),
        ("state,0,1\nA,1RB,1LB,0RA\nB,1LA,1RH\n", "line 2: the row has more cells"),
        ("  0 1\nA 1LB\nB 1LA 1RA\n", "line 2: a cell is missing"),
        (PLAIN + "Z,0,-,-,H\n", "line 6: the dashes"),
        (",0,1\nA,1RB,1LB\nB,1LA,1R-\n", 'the cell "1R-"'),
        (",0,0\nA,1RB,0LB\nB,0LA,0RZ\n", 'the label "0" is repeated'),
        (",0,1\nA,1RB,1LB\nB,1LA,1RZ\nA,0RB,1LB\n", 'line 4: the label "A" is repeated'),
        (workbook(a=[HEADER.split(","), [datetime.date(2020, 1, 2), 0, 1, "R", "B"]]), "row 2: .*date"),
        (workbook(a=[*[[]] * 5000, [*[None] * 5000, "far"]]), "spans more than"),
    ],
    ids=range(27),
)
def test_refusals(content, message):
    with pytest.raises(InputError, match=message):
        read(content)
