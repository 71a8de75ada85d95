"""One-way tapes, against a simulator that has no marks."""

import json
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactnda
from exactnda import InputError, load, loads, verify
from exactnda.bulk.machine_list import Job
from exactnda.bulk.records import Settings
from exactnda.formats.document import Document, LooseNotation
from exactnda.formats.loading import load_among
from exactnda.formats.registry import WRITTEN
from exactnda.machines import TuringMachine
from exactnda.support.options import ReadOptions
from tests import strategies
from tests.helpers import check

STAYS = TuringMachine([("s", "a", "x", "L", "t"), ("t", "x", "y", "R", "u"), ("t", "_", "_", "R", "v")], "s", "_")
STAYS_IN_MORPHETT = "0 * x l 1\n1 x y r halt-accept\n1 _ _ r halt-reject\n"


def plain_run(machine, word, head, limit):
    """Steps, state, tape and non-blank cells, where a head that would leave its tape stays."""
    table = {(rule.state, rule.read): rule for rule in machine.rules}
    tapes = [[machine.blank] * (len(word) + limit + 1) for _ in range(machine.tapes)]
    tapes[0][: len(word)] = word
    heads, state, steps = [head] + [0] * (machine.tapes - 1), machine.start, 0
    while steps < limit and (rule := table.get((state, tuple(tapes[k][at] for k, at in enumerate(heads))))):
        for k in range(machine.tapes):
            tapes[k][heads[k]] = rule.write[k]
            heads[k] = max(0, heads[k] + {"L": -1, "S": 0, "R": 1}[rule.move[k]])
        state, steps = rule.next, steps + 1
    filled = [n for n, symbol in enumerate(tapes[0]) if symbol != machine.blank]
    return steps, state, tuple(tapes[0][filled[0] : filled[-1] + 1]) if filled else (), len(filled)


def figures(result):
    return result.replay.steps, result.replay.state, result.replay.tape, result.replay.nonblank


@given(strategies.turing_machines(4, 3) | strategies.turing_machines(2, 2, tapes=2), st.data())
def test_a_run_is_that_of_a_plain_simulator(machine, data):
    word = data.draw(strategies.words(machine.symbols[0], 5))
    head = data.draw(st.sampled_from([0, 0, len(word) // 2, len(word)]))
    encoding = data.draw(strategies.encodings) if machine.tapes == 1 else "goedel"
    construction = "paper" if encoding == "cylinder" else "compact"
    result = verify(machine, word, head=head, tape="one-way", steps=25, encoding=encoding, construction=construction)
    assert result.verdict == "certified"
    assert figures(result) == plain_run(machine, word, head, 25)


@pytest.mark.parametrize("engine", ["window", pytest.param("leap", marks=pytest.mark.thorough)])
def test_every_engine_stays_at_the_end(engine):
    machine = load("bb4").machine
    assert figures(verify(machine, tape="one-way", engine=engine, steps=300)) == plain_run(machine, (), 0, 300)


@pytest.mark.parametrize("tapes", [1, 2])
def test_a_certificate_holds(tapes):
    machine = TuringMachine([("s", "_" * tapes, "a" * tapes, "L" * tapes, "t")], "s", "_", tapes)
    assert check(verify(machine, tape="one-way", construction="compact"))[0] == 0


@pytest.mark.parametrize(("verdict", "outcome"), [("accept", "accepted"), ("reject", "rejected")])
def test_a_machine_of_two_tapes_may_stop_in_its_start_state(verdict, outcome):
    machine = TuringMachine([("s", "a_", "aa", "LL", "t")], "s", "_", 2, **{verdict: "s"})
    result = verify(machine, tape="one-way", construction="compact")
    assert (result.replay.state, result.replay.outcome, result.to_json()["understood"]["start"]) == ("s", outcome, "s")
    with pytest.raises(InputError, match="a copy of the start state"):
        verify(machine, tape="one-way", until="state = s")


def test_the_result_names_the_derivation_and_is_in_the_files_terms():
    result = verify(STAYS, "aa", tape="one-way")
    understood = result.to_json()["understood"]
    assert (understood["derived"], understood["symbols"]) == (["one-way"], ["_", "a", "x", "y"])
    assert understood["description"] == "Turing machine, 4 states, 4 symbols, 3 rules, one-way tape"
    assert figures(result) == (2, "u", ("y", "a"), 2)
    assert "trusted, not checked" in str(result)
    assert " aa\n" in str(result)


def test_a_mark_is_no_symbol_of_the_user():
    machine = TuringMachine(
        [("s", "a", "⊢a", "L", "s"), ("s", "⊢a", "⊢", "L", "s"), ("s", "⊢", "⊢a", "R", "h")], "s", "_"
    )
    assert figures(verify(machine, ["a", "⊢a"], tape="one-way")) == (3, "h", ("⊢a", "⊢a"), 2)
    with pytest.raises(InputError, match="not in the alphabet"):
        verify(STAYS, ["⊢a"], tape="one-way")


def test_the_input_may_bring_symbols():
    document = loads(STAYS_IN_MORPHETT, tape="one-way")
    assert figures(verify(document, "⊢k")) == (2, "halt-accept", ("y", "k"), 2)
    assert exactnda.test_words(document, [("k", "accept", "y"), ("mn", "accept", "yn"), ("", "accept", "y")]).passed


def test_an_endless_input_begins_at_the_end():
    assert verify(STAYS, repeat="ax", tape="one-way").replay.state == "u"


def test_a_head_off_the_input_is_refused():
    with pytest.raises(InputError, match="off the input"):
        verify(STAYS, "", head=1, tape="one-way")


@pytest.mark.parametrize(
    ("stated", "flag", "alone", "among"),
    [
        (None, None, "v", "v"),
        (None, "one-way", "u", "u"),
        ("one-way", None, "u", "u"),
        ("one-way", "two-way", "v", "u"),
        ("two-way", "one-way", "u", "v"),
    ],
)
def test_the_flag_overrides_only_a_single_file(stated, flag, alone, among):
    document = Document(STAYS, input=("a",), loose=LooseNotation(tape=stated))
    assert verify(document, tape=flag).replay.state == alone
    shared = load_among(document, ReadOptions(tape=flag))
    assert verify(shared).replay.state == among
    assert len(shared.warnings) == (alone != among)


def test_among_machines_other_formats_keep_their_tape():
    options = ReadOptions(tape="one-way")
    assert 'it keeps its own "two-way"' in load_among("bb2", options).warnings[0]
    assert load_among("anbn", options) == load("anbn")


def test_a_document_is_derived_once():
    once = load(STAYS, tape="one-way")
    assert load(once) == load(once, tape="one-way") == load(once.machine) == pickle.loads(pickle.dumps(once)) == once
    with pytest.raises(InputError, match="already built with a one-way tape"):
        load(once, tape="two-way")


def test_published_figures_are_dropped():
    changed = load("bb4", tape="one-way")
    assert (changed.published, changed.known_runs) == ({}, ())
    assert load("bb4", tape="two-way") == load("bb4")


@pytest.mark.parametrize(
    ("machine", "options", "cause"),
    [
        ("anbn", {"tape": "one-way"}, "needs a machine with a tape"),
        ("even-ones", {"tape": "two-way"}, "needs a machine with a tape"),
        ("wondered", {"tape": "one-way"}, "needs a Turing machine"),
        ("bb2", {"tape": "circular"}, "choose from one-way, two-way"),
        ("bb2", {"tape": "one-way", "push": "1:right:1"}, "would displace the first cell"),
        ("bb2", {"tape": "one-way", "until": "right = 1"}, "would not know the marked first cell"),
        (TuringMachine([("s", "_" * 30, "_" * 30, "L" * 30, "s")], "s", "_", 30), {"tape": "one-way"}, "doubles the"),
    ],
)
def test_what_cannot_be_done_is_refused(machine, options, cause):
    with pytest.raises(InputError, match=cause):
        verify(machine, **options)


def test_an_observer_may_watch_the_state():
    assert verify(STAYS, "a", tape="one-way", until="state = t").replay.steps == 1


@pytest.mark.parametrize("format", WRITTEN)
def test_no_written_file_loses_the_tape(format):
    with pytest.raises(InputError, match="would lose the one-way tape"):
        exactnda.convert(STAYS, format=format, tape="one-way")


def test_a_batch_reports_in_the_files_terms(cli, tmp_path):
    (tmp_path / "m.csv").write_text("state,read,write,move,next\ns,a,_,L,t\nt,_,_,R,u\nu,a,y,R,h\n")
    (tmp_path / "list.csv").write_text("machine,input,steps,nonblank\nm.csv,aa,3,1\n")
    done = cli("batch", tmp_path / "list.csv", "--tape", "one-way", "--jobs", 1, "--engine", "full")
    record = json.loads(done.out)
    assert (done.code, record["published"]["match"], record["replay"]["tape"]) == (0, True, ["y"])


def test_only_an_option_that_is_given_changes_a_digest():
    job = Job(1, "bb2", "bb2", {})
    stamps = [Settings(given).stamp(job) for given in ({}, {"tape": "one-way"}, {"strict": True}, {"empty": "e"})]
    assert stamps[0] == "ddc0055f2b323dac"
    assert len(set(stamps)) == 4
