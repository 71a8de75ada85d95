import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactnda import InputError, verify
from tests.formats.writing import read, tags
from tests.helpers import check


def level(states, arcs=(), **inner):
    """States as "name" or "name:tag", with > before the initial and * after a final one."""
    text = ""
    for n, state in enumerate(states):
        name, _, tag = state.strip(">*").partition(":")
        marks = "<initial/>" * state.startswith(">") + "<final/>" * state.endswith("*")
        text += f'<block id="{n}" name="{name}"><tag>{tag or "none"}</tag>{marks}</block>'
    for a, b, r, w, m in arcs:
        text += f"<transition><from>{a}</from><to>{b}</to>{tags(read=r, write=w, move=m)}</transition>"
    return text + "".join(f"<{tag}>{body}</{tag}>" for tag, body in inner.items())


def saved(*args, **inner):
    return f"<structure><type>turingbb</type><automaton>{level(*args, **inner)}</automaton></structure>"


def ends(text, word, **options):
    result = verify(read(text, **options), word, steps=12)
    assert result.verdict == "certified"
    run = result.replay
    return run.outcome, run.steps, run.state, "".join(run.tape)


MARK = level([">p", "q*"], [(0, 1, "a", "x", "R")])
TWICE = saved([">one:mark", "two:mark", "f*"], [(0, 1, "~", "~", "S"), (1, 2, "", "", "S")], mark=MARK)


def test_inner_transitions_come_first_and_each_use_is_a_copy():
    assert ends(TWICE, "aa") == ("accepted", 4, "f", "xx")
    assert ends(TWICE, "") == ("accepted", 2, "f", "")
    assert check(verify(read(TWICE), "aa"))[0] == 0


def test_an_inner_final_state_neither_accepts_nor_stops():
    assert ends(TWICE, "aaa") == ("rejected", 3, "two/q", "xxa")
    onward = level([">p*"], [(0, 0, "a", "x", "R")])
    assert ends(saved([">b:m", "f*"], m=onward), "aa") == ("rejected", 2, "b/p", "xx")


def test_a_final_block_accepts_without_running():
    text = saved([">s", "f:mark*"], [(0, 1, "a", "a", "S")], mark=MARK)
    assert ends(text, "a") == ("accepted", 1, "f", "a")
    assert "never runs" in read(text).warnings[0]


def test_another_start():
    assert [ends(TWICE, "a", start=start)[1] for start in ("two", "two/q")] == [2, 0]


def test_variables_are_shared_and_both_steps_are_named_as_trusted():
    take = level([">p", "q"], [(0, 1, "a,b}w", "", "R")])
    text = saved([">t:take", "m:mark", "f*"], [(0, 1, "~", "~", "S"), (1, 2, "", "w", "S")], take=take, mark=MARK)
    assert [ends(text, word)[3] for word in ("aa", "ba")] == ["xa", "xb"]
    document = read(text)
    assert (document.derived, read(TWICE).derived) == (("blocks", "variables"), ("blocks",))
    assert sum("trusted, not checked" in note for note in document.assumptions) == 2


def test_a_path_is_never_taken_for_a_state_of_that_name():
    assert ends(saved([">b:mark", "b/q*"], mark=MARK), "a")[0] == "rejected"


def test_of_two_machines_with_one_name_the_first_is_used():
    outer = level([">i:mark"], mark=MARK.replace(">x<", ">y<"))
    text = saved([">o:outer", "f*"], mark=MARK, outer=outer)
    assert ends(text, "a")[3] == "x"
    assert 'several machines are named "mark"' in read(text).warnings[0]
    assert read(text.replace(">y<", ">x<")).warnings == ()


@pytest.mark.parametrize("numbered", [True, False])
def test_deep_nesting(numbered):
    names = [f"m{n}" if numbered else "m" for n in range(3000)]
    inward = "".join(level([f">b:{name}", "s"]) + f"<{name}>" for name in names)
    body = inward + MARK + "".join(f"</{name}>" for name in reversed(names))
    machine = read(saved([">b:all", "f*"], [(0, 1, "", "", "S")], all=body)).machine
    first, second = sorted(machine.rules, key=lambda rule: rule.state != machine.start or rule.read != ("a",))[:2]
    assert (first.write, second.next, len(machine.states)) == (("x",), "f", 3003)
    assert max(map(len, machine.states)) < 200


def doubling(depth, core=MARK):
    inner = {f"m{n}": level([f">l:m{n + 1}", f"r:m{n + 1}"]) for n in range(depth)}
    return saved([">b:m0"], **inner, **{f"m{depth}": core})


def test_the_limit_can_be_moved():
    assert len(read(doubling(3), max_states=31).machine.states) == 16
    with pytest.raises(InputError, match="more than 30 states and blocks; see --max-states"):
        read(doubling(3), max_states=30)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (doubling(60), "more than 50,000 states and blocks; see --max-states"),
        (doubling(12, level([">p"], [(0, 0, "a", "a", "R")] * 300)), "more than 1,000,000 transitions"),
        (saved([">b:m"], m=level([">c:n"]), n=level([">d:m"])), "<m>: the building block holds itself"),
        (saved([">b:m"], m=level([">c:n"]), n=level(["p"])), "block b/c: no state is marked <initial/>"),
        (saved([">b:m"], m=level([">p"], [(0, 7, "a", "a", "R")])), "<m>, transition 1: no state has the id 7"),
        (saved([">b:m"], m=level([">p"], [(0, 0, r, "a", "R") for r in "a~"])), "block b, transition 2.*nondeterm"),
        (saved([">b:m"], [(0, 0, r, "a", "R") for r in "a~"], m=MARK), "transition 2.*nondeterministic: in b "),
    ],
    ids=range(7),
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


ACTIONS = st.tuples(st.integers(0, 1), st.sampled_from("ab"), st.sampled_from("LRS"))
TABLES = st.dictionaries(st.tuples(st.integers(0, 1), st.sampled_from("ab□")), ACTIONS, max_size=4)


@given(st.lists(st.tuples(TABLES, st.sets(st.integers(0, 1))), min_size=3, max_size=3), st.text("ab", max_size=3))
def test_agrees_with_a_run_that_keeps_a_stack_of_blocks(levels, word):
    """Each level has the states 0 and 1, some of which are blocks that hold the next level."""
    bodies = []
    for depth, (table, blocks) in enumerate(levels):
        states = [">" * (n == 0) + str(n) + f":m{depth + 1}" * (n in blocks) for n in (0, 1)]
        bodies.append((states, [(a, b, r, w, m) for (a, r), (b, w, m) in table.items()]))
    text = saved(*bodies[0], m1=level(*bodies[1]), m2=level(*bodies[2]))

    def entered(path):
        while len(path) < len(levels) and path[-1] in levels[len(path) - 1][1]:
            path = [*path, 0]
        return path

    path, tape, head, steps = entered([0]), dict(enumerate(word)), 0, 0
    while steps < 12:
        symbol = tape.get(head, "□")
        able = [depth for depth, state in enumerate(path) if (state, symbol) in levels[depth][0]]
        if not able:
            break
        target, tape[head], move = levels[able[-1]][0][path[able[-1]], symbol]
        path = entered([*path[: able[-1]], target])
        head += {"L": -1, "R": 1, "S": 0}[move]
        steps += 1
    assert ends(text, word)[1:] == (steps, "/".join(map(str, path)), "".join(tape[n] for n in sorted(tape)))
