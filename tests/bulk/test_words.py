"""Lists of words: how they are read, and that each word gets what a run of its own would give."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactnda
from exactnda import InputError, test_words
from exactnda.bulk import words
from exactnda.formats.lists.word_list import read_cases
from exactnda.machines import AutomatonRule, FiniteStateMachine
from exactnda.replay import lockstep

FLIP = "0 0 1 r 0\n0 1 0 r 0\n0 _ _ * halt\n0 * * r 0\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, name="words.txt", charset="utf-8"):
        (tmp_path / name).write_bytes(text.encode(charset))
        return tmp_path / name

    return save


def read(path, alphabet="_01"):
    warnings = []
    cases = read_cases(path, tuple(alphabet), None, warnings.append)
    return [(case.input, case.outcome) for case in cases], warnings


@pytest.mark.parametrize("charset", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "input,outcome\n0011,accept\n,Yes\n01,FALSE\n",
        'Words\r\n\r\nExpected;Input;\r\n1;="0011";\r\n;;\r\ntrue;λ;\r\n0;\'01;\r\n',
        "# mine\n| word | result |\n| --- | --- |\n| `0011` | ✓ |\n| | ✓ |\n| 01 | ✗ |\n",
        "input  outcome\n0011   accept\nε      accept\n01     reject",
        "0011\taccept\n\taccept\n01\treject\n",
    ],
)
def test_tables_however_they_are_saved(saved, text, charset):
    assert read(saved(text, charset=charset))[0] == [("0011", "accepted"), ("", "accepted"), ("01", "rejected")]


@pytest.mark.parametrize(
    ("text", "alphabet", "expected"),
    [
        ("\n0\n\n1\n\n", "_01", ["", "0", "1"]),
        ("# two\n\n0\n1\n\n", "_01", ["0", "1"]),
        ("input\n0\n\n1\n", "_01", ["0", "", "1"]),
        ("# 1\n#\n# no\n", "_#1", ["# 1", "#"]),
        ("ε\nλ\n", "_ε", ["ε", ""]),
        ("word\nrow\n", "_word", ["word", "row"]),
        ("tin\ninput\n", "_input", ["tin", "input"]),
    ],
)
def test_the_alphabet_settles_what_is_a_word(saved, text, alphabet, expected):
    assert [word for word, _ in read(saved(text), alphabet)[0]] == expected


def test_what_is_left_out_earns_a_warning(saved):
    _, warnings = read(saved("01\ninput,outcome,colour\n1,yes,red\n"))
    assert '"colour" is not used' in warnings[1]
    assert "line 1 stands above the header" in warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("input,outcome\n1,maybe\n", 'line 2: "maybe" is not an outcome'),
        ("input,outcome\n1,yes,no\n", "line 2: the row has 3 cells"),
        ('input,outcome\n1,"yes\nor no"\n', "line 2: a quoted cell does not end"),
        ("input outcome\nyes\n", "line 2: a cell is missing"),
        ("expected,outcome\n1,yes\n", "line 1: the table has no column input"),
        ("input,outcome,expected\n1,yes,no\n", "keep one"),
        ("input,tape\n1,1\n", "line 2: a tape is expected, but this machine has none"),
        ("1\n1.01E+11\n", "line 2: .* spreadsheet"),
        ("input,outcome\n", "no words"),
        ("PK\x03\x04", "binary"),
    ],
)
def test_faulty_lists_are_refused(saved, text, cause):
    with pytest.raises(InputError, match=rf"words\.txt.*{cause}"):
        test_words("even-ones", saved(text))


@settings(max_examples=10)
@given(
    st.lists(st.text("ab", max_size=6), min_size=1, max_size=5),
    st.sampled_from(["full", "window"]),
    st.sampled_from(["goedel", "cantor", "cylinder"]),
)
def test_each_word_runs_as_it_would_alone(texts, engine, encoding):
    together = test_words("anbn", texts, engine=engine, encoding=encoding, steps=5).words
    alone = [exactnda.verify("anbn", text, encoding=encoding, steps=5).replay for text in texts]
    assert [(w.outcome, w.steps, w.match) for w in together] == [(run.outcome, run.steps, None) for run in alone]


def test_a_change_of_engine_within_a_word_loses_nothing(monkeypatch):
    monkeypatch.setattr(lockstep, "FULL_WORK", 3000)
    result = test_words("even-ones", {"1" * n: n % 2 == 0 for n in range(12)})
    assert result.passed
    assert [word.steps for word in result.words] == list(range(12))


def test_tapes_and_an_alphabet_that_is_widened_once(saved):
    flip = exactnda.load(saved(FLIP, "flip.txt"), format="morphett")
    cases = [("001", None, "110"), ("0x", "halt", "□1x_"), ("y", None, "x"), ("", None, "ε"), ("0", None, "?")]
    assert [word.match for word in test_words(flip, cases).words] == [True, True, False, True, False]


def test_a_run_at_the_limit_matches_only_running():
    cases = [("", "running"), ("", "halt"), ("", "reject"), ("", None, "11")]
    assert [word.match for word in test_words("bb4", cases, steps=2).words] == [True, False, False, False]


def test_a_wrong_network_fails_even_the_words_that_it_would_pass():
    rules = (AutomatonRule("p", ("a",), "q"), AutomatonRule("q", ("a",), "p"))
    machine = FiniteStateMachine(rules, "p", frozenset("p"))
    other = replace(machine, rules=(rules[0], replace(rules[1], next="q")))
    result = test_words(machine, {"aa": True, "a": False}, network=exactnda.build_network(other))
    assert (result.verdict, result.passed) == ("refuted", False)
    assert [(word.match, word.mismatch and word.mismatch.step) for word in result.words] == [(False, 2), (True, None)]
    assert "mismatch=Mismatch(step=2, level='network')" in repr(result.words[0])
    assert "the network goes wrong at step 2" in result._repr_html_()


def test_a_failed_test_does_not_look_like_a_pass():
    result = test_words("anbn", {"ab": True, "aab": True, "<b>": False})
    assert repr(result) == (
        "WordResults(passed=False, words=<1 matching, 1 differing, 1 not run>, failures=['aab', '<b>'], "
        "verdict='certified')"
    )
    assert repr(result.words[1]).startswith("WordResult(input='aab', match=False, outcome='rejected', expected='acc")
    html = result._repr_html_()
    assert "<caption>NOT PASSED: 1 matching, 1 differing, 1 not run; the network is certified" in html
    assert html.index("<td>FAIL") < html.index("<td>ERROR") < html.index("<td>ok")
    assert "<b>" not in html


def test_a_passed_test_says_so():
    result = test_words("anbn", {"ab": True})
    assert repr(result) == "WordResults(passed=True, words=<1 matching>, verdict='certified')"
    assert "<caption>Passed: 1 matching" in result._repr_html_()


def test_a_long_list_is_shown_short_and_hides_no_failure():
    result = test_words("even-ones", [("0", True)] * 300 + [("1" * 1001, True)] * 20)
    assert len(repr(result)) < 350
    html = result._repr_html_()
    assert (html.count("<td>FAIL"), html.count("<td>ok"), "100 of 320 words" in html) == (20, 80, True)


@pytest.mark.parametrize(("row", "code", "mark"), [("11,yes", 0, "ok"), ("1,yes", 1, "FAIL"), ("12,no", 2, "ERROR")])
def test_the_command(cli, saved, tmp_path, row, code, mark):
    path = saved(f"input,expected\n{row}\n0,\n")
    table = cli("test", "even-ones", path)
    assert (table.code, f"\n{mark} " in table.out) == (code, True)
    assert cli("test", "even-ones", path, "--json", "--output", tmp_path / "out.json").code == code
    assert json.loads((tmp_path / "out.json").read_text()) == test_words("even-ones", path).to_json()


def test_an_interrupted_list_keeps_the_output_file(cli, saved, monkeypatch):
    def one_word(word_test):
        yield next(results(word_test))
        raise KeyboardInterrupt

    results, kept = words.WordTest.results, saved("old", "out.json")
    monkeypatch.setattr(words.WordTest, "results", one_word)
    done = cli("test", "even-ones", saved("0\n1\n"), "--json", "--output", kept)
    printed = json.loads(done.out)
    assert (done.code, printed["interrupted"], len(printed["words"]), kept.read_text()) == (130, True, 1, "old")
