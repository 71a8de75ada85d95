import pytest

from exactnda import InputError, verify
from tests.formats.writing import jff, read, tags
from tests.helpers import check


def ends(text, word, **options):
    result = verify(read(text, **options), word, steps=100)
    assert result.verdict == "certified"
    run = result.replay
    return run.outcome, run.steps, run.state, *(() if run.tape is None else ["".join(run.tape)])


def fa(*labels):
    return jff("fa", [">p", "q*"], [(0, 1, tags(read=label)) for label in labels])


def tm(*arcs, states=(">p", "q", "r", "f*")):
    return jff("turing", states, [(a, b, tags(read=r, write=w, move=m)) for a, b, r, w, m in arcs])


def test_version_4_has_no_automaton_and_no_names():
    text = """<structure><type>fa</type><state id="7"><final/></state><state id="2"><initial/><x>1</x></state>
    <transition><from>2</from><to>7</to><read></read></transition></structure>"""
    assert ends(text, "") == ("accepted", 1, "q7")


def test_states_go_by_id_and_the_highest_initial_one_wins():
    document = read(jff("fa", [">a", ">a", "b*"], [(1, 2, tags(read="x"))] * 2))
    assert (document.machine.start, len(document.machine.rules), len(document.warnings)) == ("a#1", 1, 2)


def test_a_label_is_one_word_and_is_not_trimmed():
    assert ends(fa("a,b"), "a,b") == ("accepted", 1, "q")
    assert ends(fa("a,b"), "a") == ("rejected", 0, "p")
    assert "not a choice" in read(fa("a,b")).warnings[0]
    assert [ends(fa(" "), word)[0] for word in (" ", "")] == ["accepted", "rejected"]


def test_ranges():
    assert [ends(fa("[3-5]"), word)[0] == "accepted" for word in "23456"] == [False, True, True, True, False]
    assert ends(fa("["), "[")[0] == "accepted"


def test_the_input_must_be_used_up_and_may_hold_new_symbols():
    assert ends(fa("a"), "az") == ("rejected", 1, "q")
    assert "z" in read(fa("a")).with_input("az").assumptions[-1]


def test_a_stack_starts_as_z_with_its_top_leftmost():
    arcs = [(0, 1, tags(read="ab", pop="", push="XY")), (1, 2, tags(read="", pop="XYZ", push=""))]
    text = jff("pda", [">p", "q*", "r"], [*arcs, (2, 2, tags(read="c", pop="", push=""))])
    assert ends(text, "ab") == ("accepted", 1, "q")
    assert ends(text, "ab", accept="empty") == ("accepted", 2, "r")
    assert ends(text, "abc", accept="empty") == ("accepted", 3, "r")
    assert ends(text, "abc") == ("rejected", 3, "r")


def test_blanks_and_the_default_move():
    text = jff(
        "turing", [">p", "q", "f*"], [(0, 1, tags(read="_", write="")), (1, 2, tags(read="□", write="B", move="S"))]
    )
    assert ends(text, "_") == ("accepted", 2, "f", "B")
    assert ends(text, "#") == ("rejected", 0, "p", "#")


def test_a_final_state_accepts_at_once():
    text = tm((0, 3, "a", "a", "R"), (3, 0, "a", "b", "R"))
    assert ends(text, "aa") == ("accepted", 1, "f", "aa")
    assert "never used" in read(text).warnings[0]


def test_any_symbol_and_all_but_one():
    assert ends(tm((0, 0, "!", "~", "R"), (0, 1, "", "x", "L"), (1, 3, "~", "y", "S")), "ab") == (
        "accepted",
        4,
        "f",
        "ayx",
    )
    assert ends(tm((0, 0, "!b", "x", "R")), "a□cb") == ("rejected", 3, "p", "xxxb")


def test_a_variable_is_remembered_across_transitions():
    text = tm((0, 1, "a,b}w", "", "R"), (1, 1, "!", "~", "R"), (1, 3, "", "w", "S"))
    assert [ends(text, word)[3] for word in ("abb", "baa")] == ["bba", "aab"]
    assert ends(tm((0, 3, "a,b}w", "w", "R")), "b") == ("accepted", 1, "f", "b")


def test_a_variable_is_filled_in_only_where_it_is_written():
    text = tm((0, 1, "x,y}v", "~", "R"), (1, 3, "v", "v", "R"))
    assert [ends(text, word) for word in ("yy", "yv")] == [("rejected", 1, "q", "yy"), ("accepted", 2, "f", "yy")]
    assert 'reads the letter "v"' in read(text).warnings[0]
    assert check(verify(read(text), "yv"))[0] == 0
    all_but = tm((0, 1, "x,y}v", "~", "R"), (1, 3, "!v", "~", "R"))
    assert [ends(all_but, word)[0] for word in ("xx", "xv", "zx")] == ["accepted", "rejected", "rejected"]


def test_variables_are_named_as_trusted():
    document = read(tm((0, 1, "x,y}v", "~", "R"), (1, 3, "", "v", "R"))).with_input("xz")
    assert document.derived == ("variables",)
    assert any("trusted, not checked" in note for note in document.assumptions)
    assert read(tm((0, 3, "~", "~", "R"))).derived == ()


def test_a_turing_machine_without_a_final_state_is_warned_of():
    assert read(tm((0, 0, "x", "y", "R"), states=[">p"])).warnings == ("no state is final, so no word is accepted",)


@pytest.mark.parametrize("final", [None, 1, 2, 3])
@pytest.mark.parametrize("entry", [1, 2, 3])
def test_a_cycle_without_input_ends(entry, final):
    states = [">p", *(f"c{n}" + "*" * (n == final) for n in (1, 2, 3))]
    text = jff("fa", states, [(0, entry, tags(read="x")), (1, 2, ""), (2, 3, ""), (3, 1, ""), (3, 1, "")])
    assert [ends(text, word)[0] for word in ("x", "xx")] == ["accepted" if final else "rejected", "rejected"]
    assert read(text).machine.derived() == ("subsets",)


@pytest.mark.parametrize(
    ("labels", "accepted"),
    [(("a", "ab"), ["a", "ab"]), (("", "a"), ["", "a"]), (("[a-c]", "bb"), ["a", "b", "bb"])],
)
def test_a_finite_automaton_may_have_choices(labels, accepted):
    assert [word for word in ("", "a", "b", "ab", "bb") if ends(fa(*labels), word)[0] == "accepted"] == accepted


def test_a_chain_without_input_is_kept_and_may_follow_a_range():
    text = jff("fa", [">p", "q", "r", "f*"], [(2, 3, ""), (0, 1, tags(read="[a-c]")), (1, 2, "")])
    assert (ends(text, "b"), read(text).warnings) == (("accepted", 3, "f"), ())


def test_tapes_and_a_wildcard_on_the_second():
    arc = tags(1, read="a", write="", move="R") + tags(2, read="~", write="a", move="L")
    document = read(jff("turing", [">p"], [(0, 0, arc)], "<tapes>2</tapes>"))
    assert verify(document, "aa").replay.configuration[3].symbols == ("□", "a", "a")


BLOCKS = """<structure><type>turing</type><automaton>
<block id="0" name="p"><tag>Machine0</tag><initial/></block><block id="1" name="f"><tag>Machine1</tag><final/></block>
<transition block="true"><from>0</from><to>1</to><read>a</read></transition><Machine0/><Machine1>%s</Machine1>
</automaton></structure>"""


def test_an_empty_block_is_a_state():
    assert ends(BLOCKS % "", "ab") == ("accepted", 1, "f", "ab")


def grammar(*rules):
    body = "".join(f"<production>{tags(left=left, right=right)}</production>" for left, right in rules)
    return f"<structure><type>grammar</type>{body}</structure>"


def test_a_grammar_with_a_recognizer():
    text = grammar(("S", "aSb"), ("S", ""))
    assert [ends(text, word)[0] for word in ("aabb", "aab", "ax")] == ["accepted", "rejected", "rejected"]


def test_a_declared_character_set():
    text = fa("ж").replace("UTF-8", "KOI8-R").encode("koi8-r")
    assert (read(text).machine.symbols[1], read(text).warnings) == ("ж", ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (jff("pda", [">p"], [(0, 0, tags(read="a", pop="X")), (0, 0, tags(read="", pop="XY"))]), "nondeterministic"),
        (tm((0, 1, "a", "a", "R"), (0, 1, "~", "~", "R")), "transition 2.*nondeterministic.*transition 1"),
        (tm((0, 1, "a", "a", "")), 'unknown move ""'),
        (tm((0, 1, "ab", "a", "R")), "not one character"),
        (jff("turing", [">p"], [(0, 0, tags(1, read="!a"))], "<tapes>2</tapes>"), "one tape only"),
        (jff("turing", [">p"], [(0, 0, tags(2, read="a"))]), "no such tape"),
        (jff("turing", [">p"], [], "<tapes>6</tapes>"), "1 to 5 tapes"),
        (jff("fa", [">p"], [(0, 4, "")]), "transition 1: no state has the id 4"),
        (jff("fa", [">p"], [(0, "", "")]), "<to>: the state id is missing"),
        (jff("fa", [">p", "q"], []).replace('id="1"', 'id="0"'), "id 0 is repeated"),
        (jff("fa", ["p"], []), "no start state"),
        (jff("mealy", [">p"], []), "Mealy machine writes output.*redraw it"),
        (jff("moore", [">p"], []), "Moore machine writes output.*redraw it"),
        (jff("lsystem", [], []), "L-system.*give an automaton"),
        (jff("regular pumping lemma", [], []), "pumping lemma.*save an automaton"),
        (BLOCKS.replace("turing", "fa") % '<state id="0"/>', "building blocks only in Turing machines"),
        ('<structure type="editor_panel"><structure type="transition_graph"/></structure>', "JFLAP 8"),
        (grammar(("S", "aT")), 'variable "T" has no production'),
        (grammar(("aS", "a")), "not context-free"),
        (fa("a")[:-9], "line 4: not valid XML"),
        ('<!DOCTYPE structure [<!ENTITY a "aa">]><structure>&a;</structure>', "entities"),
        ('<!DOCTYPE structure [<!ENTITY a SYSTEM "other.txt">]><structure>&a;</structure>', "entities"),
        ("<structure>" + "<a>" * 100_000, "not valid XML"),
    ],
    ids=range(23),
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
