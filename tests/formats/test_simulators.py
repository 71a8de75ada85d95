"""The text formats of three web simulators, and the objects of automata-lib."""

import pytest
from automata.fa.dfa import DFA
from automata.fa.nfa import NFA
from automata.pda.dpda import DPDA
from automata.tm.dtm import DTM
from automata.tm.mntm import MNTM

from exactnda import InputError, verify
from tests.formats.writing import read
from tests.helpers import check

YAML = "blank: ' '\nstart state: a\ntable:\n  z:\n  a:\n"
SIMULATOR = "init: p\naccept: f, g\n"


def ends(text, word=None, **options):
    run = verify(read(text, **options), word, steps=50).replay
    return run.outcome, run.steps, run.state, "".join(run.tape)


def actions(text):
    return {(r.state, *r.read): (*r.write, *r.move, r.next) for r in read(text).machine.rules}


def test_yaml_instructions_list_keys_and_synonyms():
    text = "synonyms: {done: {write: x, R: z}}\n" + YAML + "    [0, ',', 1]: R\n    2,3: {write: 0, L}\n    ' ': done\n"
    kept = {("a", s): (s, "R", "a") for s in "0,1"}
    assert actions(text) == kept | {("a", s): ("0", "L", "a") for s in "23"} | {("a", " "): ("x", "R", "z")}


@pytest.mark.parametrize("instruction", ["{write: x, R:}", "{R:, write: x}", "{write: x, R: }"])
def test_yaml_next_state_may_be_left_empty(instruction):
    assert actions(f"# é\n{YAML}    0: {instruction}\n") == {("a", "0"): ("x", "R", "a")}


@pytest.mark.parametrize("rules", ["[]", "{}", "~"])
def test_yaml_state_without_rules(rules):
    assert ends(YAML.replace("z:", f"z: {rules}") + "    0: {R: z}\n", "0") == ("halted", 1, "z", "0")


def test_yaml_colons_that_belong_to_a_name_stay():
    text = "{blank: ' ', start state: a, table: {a: {':': {R: 'z:'}}, z:: , y:}}"
    assert read(text).machine.states == ("a", "z:", "y")


@pytest.mark.parametrize("prose", ["source code: my own", "Init: go right", "init: left, then right", "table: two"])
def test_prose_that_looks_like_another_format_is_skipped_by_morphett(prose):
    assert ends(f"{prose}\n0 a b r 0\n0 _ _ * halt\n", "aa") == ("halted", 3, "halt", "bb")


def test_yaml_has_no_verdicts_and_keeps_its_input():
    text = "input: 'a a'\n" + YAML.replace("z:", "accept:") + "    a: R\n    ' ': {R: accept}\n"
    assert ends(text) == ("halted", 2, "accept", "a a")
    assert ends(text, "aa") == ("halted", 3, "accept", "aa")


def test_yaml_documents_ignore_the_draft():
    inner = "".join(f"  {line}\n" for line in (YAML + "    x: L").splitlines())
    assert actions(f"name: n\nsource code: |\n{inner}editor contents: broken\n") == {("a", "x"): ("x", "L", "a")}


def test_yaml_overlapping_keys_win_in_javascripts_order():
    text = YAML + "    [0, x]: R\n    0: L\n    x: L\n    long: L\n"
    assert actions(text) == {("a", "0"): ("0", "R", "a"), ("a", "x"): ("x", "L", "a")}
    assert [("wins over" in w, "never matches" in w) for w in read(text).warnings] == [(1, 0), (1, 0), (0, 1)]


@pytest.mark.parametrize(
    ("typed", "warns"),
    [
        *((t, True) for t in ["0011", "0", "000", "1_1", "1.0", "0b11", "1:1", "1" * 17, "True"]),
        *((t, True) for t in [".50", "2.5e+2", "false", "02.5", "2001-02-03", "_1", "-0", ".inf", "9" * 5000]),
        *((t, False) for t in ["1011", "0019", "yes", "=", "1e3", "101#11", "1.5", "true", "-3", "1" + "0" * 17]),
    ],
)
def test_yaml_scalars_stay_as_typed(typed, warns):
    document = read(f"input: {typed}\n" + YAML)
    assert ("".join(document.input), bool(document.warnings)) == (typed, warns)


@pytest.mark.parametrize(
    ("key", "matched", "warning"),
    [
        ("~", "~", "does not match that symbol on the site"),
        ("[x, ~]", "x~", "does not match that symbol on the site"),
        ("07", "", 'on the site it matches "7"'),
        ("[x, 2.0]", "x", 'on the site it matches "2"'),
        ("'07'", "", "never matches"),
        ("010101", "", "never matches"),
    ],
)
def test_yaml_keys_that_the_site_reads_otherwise(key, matched, warning):
    document = read(YAML + f"    {key}: R\n")
    assert "".join(rule.read[0] for rule in document.machine.rules) == matched
    assert [warning in text for text in document.warnings] == [True]


def test_yaml_state_names_are_retyped_too_and_quotes_prevent_it():
    assert 'reads it as "8"' in read(YAML + "  010:\n").warnings[0]
    assert read(YAML + "    '~': R\n  '010':\n").warnings == ()


@pytest.mark.parametrize("rules", ["0 a b R 0\n0 . a L z\n", "go\ta\tb\t1\tgo\n"])
def test_tursi_is_refused_by_name(rules):
    with pytest.raises(InputError, match=r"line 2: .*Tursi"):
        read("# swap\n#! fill .\n" + rules)


def test_morphett_points_out_another_blank():
    text = "0 a b r 0\n0 # a l halt\n"
    assert '"#" is meant' in read(text).warnings[0]
    assert read(text, blank="#").warnings == read(text + "0 _ _ l halt\n").warnings == ()


def test_simulator_points_out_a_misspelt_accepting_state():
    assert 'did you mean "Done"' in read("init: p\naccept: done\np,a\nDone,a,>").warnings[0]


def test_yaml_anchors_merges_and_tabs():
    text = YAML + "    <<: &both {0: R, 1: R}\n    1:\tL\n  b: *both\n"
    assert {key: value[1] for key, value in actions(text).items()} == {
        ("a", "0"): "R",
        ("a", "1"): "L",
        ("b", "0"): "R",
        ("b", "1"): "R",
    }


def test_morphett_wildcards_in_their_order():
    text = "* * 4 r *\n* a 3 r *\n* b 3 r *\n0 * 2 R 1\n0 a 1 * * !  ; a breakpoint\n"
    found = actions(text)
    assert [found[key] for key in (("0", "a"), ("0", "b"), ("1", "b"), ("1", "_"))] == [
        ("1", "S", "0"),
        ("2", "R", "1"),
        ("3", "R", "1"),
        ("4", "R", "1"),
    ]


def test_morphett_skips_bad_lines_and_the_last_rule_wins():
    document = read("0 a b r 0\n-----\n0 a ! r 01\n0 ab b r 0\n0 b b x 0\n0 b b r 0 ?\n")
    assert [(r.write, r.next) for r in document.machine.rules] == [(("!",), "01")]
    assert [w.split()[1] for w in document.warnings] == list("23456")


@pytest.mark.parametrize(
    ("state", "outcome"), [("halt-accept", "accepted"), ("halt-reject", "rejected"), ("HALTED", "halted")]
)
def test_morphett_halting_states(state, outcome):
    assert ends(f"0 * * r {state}\n{state} * x r 0\n", "a") == (outcome, 1, state, "a")


@pytest.mark.parametrize(
    "comment",
    [";state symbol write direction next", "; move to the next symbol", ";a, table: 2", ";state;read;write;move;next"],
)
def test_a_comment_never_changes_the_format(comment):
    assert ends(f"{comment}\n0 _ 1 r 1 {comment}\n1 * 1 l halt\n") == ("halted", 2, "halt", "11")


def test_morphett_input():
    text = "0 * x r accept\n; $INITIAL_TAPE: a *bc*"
    assert ends(text) == ("halted", 1, "accept", "a_xc")
    assert "has no rule" in read("; none for 0\ninit a a r init").warnings[0]
    assert ends("; none for 0\ninit a b r init", "aa", start="init") == ("halted", 2, "init", "bb")


def test_simulator_syntax():
    text = "// a, b, c\nINIT: x\np , <  // read\n\n  // between\nf, -, >\n"
    text += "Name:\ninit: p // later\nAccept: f,none\np,<\nf,-,>"
    assert actions(text) == {("p", "<"): ("-", "R", "f")}
    assert ends(text, "<_<") == ("accepted", 1, "f", "-_<")


def test_simulator_accepts_only_once_it_stops():
    text = SIMULATOR + "p,a,_\nf,a,a,>,-\nf,a,a\nq,*,a,-,<\n"
    assert [ends(text, word)[:3] for word in ("a", "aa")] == [("accepted", 1, "f"), ("rejected", 2, "q")]
    assert "no accept" in read("init: p\np,a\np,a,>").warnings[0]


BOMB = "".join(f"k{n}: &k{n} [{', '.join([f'*k{n - 1}' if n else 'x'] * 9)}]\n" for n in range(12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (YAML + "    0: R\n    '0': L\n", 'line 7: the key "0" is repeated; it is also on line 6'),
        (YAML + "    0: R z\n", "line 6: .*neither L, R nor a synonym"),
        (YAML + "    0: {L:z}\n", "colon needs a space"),
        (YAML + "    0: {L: z, R: z}\n", "exactly one"),
        (YAML + "    0: {write: 1}\n", "exactly one"),
        (YAML + "    0: {write: 11, L}\n", "one character"),
        (YAML + "    0:\n", "empty"),
        (YAML + "    0: {R: y}\n", '"y" is not a key of table'),
        (YAML + "    0: !!python/name:os.getcwd R\n", "tag"),
        (YAML + "    0: [R\n", "not valid YAML"),
        ("synonyms: {R: {L: a}}\n" + YAML, "redefine"),
        ("synonyms: {x: R, y: x}\n" + YAML, "nor a synonym"),
        (YAML.replace("blank: ' '\n", ""), "blank is missing"),
        (YAML.replace("start state: a\n", ""), "no start state"),
        (YAML + BOMB, "aliases"),
        (YAML + "deep: " + "[" * 50 + "]" * 50, "nested"),
        (SIMULATOR + "p,a\nf,a,>\np,a\nf,b,>", "line 5: .*different rule, on line 3"),
        (SIMULATOR + "p,a\nf,a,r", 'line 4: unknown move "r"'),
        (SIMULATOR + "p,a\nf,a,>\np,b,b\nf,a,a,>,>", "line 5: .*1 symbol"),
        (SIMULATOR + "p,a\nf,a", "line 4: .*second line"),
        (SIMULATOR + "p,a", "no second line"),
        (SIMULATOR + "p,ab\nf,a,>", "not one character"),
        (SIMULATOR, "no rules"),
        ("accept: f\np,a\nf,a,>", "no start state"),
    ],
    ids=range(24),
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_automata_lib():
    dfa = DFA.from_substring({"a", "b"}, "aba")
    common = {"states": {"p", "f"}, "input_symbols": {"a", "b"}, "initial_state": "p", "final_states": {"f"}}
    by_top = {"a": {"Z": ("p", ("A", "Z")), "A": ("f", "")}, "b": {"Z": ("p", "")}}
    dpda = DPDA(**common, stack_symbols={"A", "Z"}, initial_stack_symbol="Z", transitions={"p": by_top})
    tape = {"tape_symbols": {"a", "b", "."}, "blank_symbol": "."}
    dtm = DTM(**common, **tape, transitions={"p": {"a": ("p", "b", "R"), ".": ("f", ".", "N")}})
    pairs = {("a", "."): [("p", (("a", "R"), ("a", "R")))], ("b", "."): [("f", (("b", "N"), (".", "L")))]}
    mntm = MNTM(**common, **tape, n_tapes=2, transitions={"p": pairs})
    for machine in (dfa, dpda, dtm, mntm):
        results = {word: verify(machine, word) for word in ("a", "b", "aa", "ab", "baba")}
        assert {w: r.replay.outcome == "accepted" for w, r in results.items()} == {
            w: machine.accepts_input(w) for w in results
        }
        assert {check(result)[0] for result in results.values()} == {0}
    nfa = NFA.from_regex("(a|b)*a")
    assert [verify(nfa, word).replay.outcome for word in ("ba", "ab")] == ["accepted", "rejected"]
