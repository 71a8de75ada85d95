"""What a list of words expects is compared or refused, never dropped or turned round; and results read back."""

import json
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactnda import InputError, test_words
from exactnda.bulk import words
from exactnda.formats.lists.word_list import read_cases

AB_NOT_BA = [("ab", "accepted"), ("ba", "rejected")]
FLIP = "0 0 1 r 0\n0 1 0 r 0\n0 _ _ * halt\n0 * * r 0\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, name="words.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.fixture
def read(saved):
    """The cases as (input, outcome), with the tape where one is expected, and all warnings as one text."""

    def cases(text, alphabet="ab", **machine):
        warnings = []
        found = list(read_cases(saved(text), tuple(alphabet), None, warnings.append, **machine))
        return [case[1:] if case.tape is not None else case[1:3] for case in found], "\n".join(warnings)

    return cases


@pytest.mark.parametrize(
    "title",
    [
        *("accepted", "label", "Accepted?", "in language", "verdict", "class", "valid", "y", "target", "Output"),
        *("should_accept", "isMember", "not rejected", "gültig", "w ∈ L", "Expected (yes/no)", "0=reject", ""),
        *("accepted (yes or no)", "Result (yes or no)", "Accept (1) / Reject (0)", "preferred"),
    ],
)
@pytest.mark.parametrize(("yes", "no"), [("TRUE", "FALSE"), ("1", "0"), ("Accept", "Reject")])
def test_outcomes_under_any_title(read, title, yes, no):
    assert read(f"input,{title}\nab,{yes}\nba,{no}\n")[0] == AB_NOT_BA


@pytest.mark.parametrize(
    "title", ["rejected", "not accepted", "Should be rejected?", "isInvalid", "non-member", "rejected (yes or no)"]
)
def test_a_negative_title_turns_round_only_yes_and_no(read, title):
    assert read(f"input,{title}\nab,false\nba,1\n")[0] == AB_NOT_BA
    assert read(f"# input,{title}\nab,false\nba,1\n")[0] == AB_NOT_BA
    assert read(f"w,{title}\nab,0\nba,1\n")[0] == AB_NOT_BA
    assert read(f"input,{title}\nab,accept\nba,reject\n")[0] == AB_NOT_BA


@pytest.mark.parametrize(
    "title",
    [
        "error",
        "should fail",
        "w ∉ L",
        "!accepted",
        "Expected (1 = reject)",
        "label (0=accept)",
        "abgelehnt",
        "Accept (0)",
    ],
)
def test_a_title_that_may_be_negative_is_refused(read, title):
    with pytest.raises(InputError, match="line 1: it is not clear what a yes means"):
        read(f"input,{title}\nab,false\nba,true\n")


@pytest.mark.parametrize(
    ("strong", "weak"),
    [
        *(("outcome", weak) for weak in ("status", "accepted", "outcome (old)", "test input")),
        *(("result", "label"), ("accepted", "correct"), ("label", "gültig")),
    ],
)
def test_the_stronger_title_wins_with_a_warning(read, strong, weak):
    cases, warnings = read(f"{weak},input,{strong}\nno,ab,yes\nyes,ba,no\n")
    assert (cases, f'"{weak}" is not used' in warnings) == (AB_NOT_BA, True)


@pytest.mark.parametrize(
    "text",
    [
        *(f"01{sign}10\n00{sign}11\n" for sign in (" -> ", "→", ": ", " => ", " = ")),
        *("n,not n\n1,0\n10,01\n", "i,flipped\n1,0\n10,01\n", "Valid:\n01\n", "01\nInvalid\n00\n", "01,yes\n"),
    ],
)
def test_an_open_alphabet_takes_no_expectation_for_a_word(cli, saved, text):
    done = cli("test", saved(FLIP, "flip.txt"), saved(text))
    assert (done.code, "outcome" in done.err) == (2, True)


def test_a_word_in_quotes_is_a_word(read):
    assert read('input\na\n"a,b"\n"a -> b"\n') == ([("a", None), ("a,b", None), ("a -> b", None)], "")


def test_a_title_about_halting(read):
    assert read("input,halts?\nab,yes\nba,no\n")[0] == [("ab", "halted"), ("ba", "running")]


@pytest.mark.parametrize(
    "text",
    [
        "id,input,label\n0,ab,1\n1,ba,0\n",
        "count,input,gültig\n0,ab,1\n1,ba,0\n",
        "input,parity,gültig\nab,0,true\nba,1,false\n",
        "#\tinput\taccepted\n0\tab\t1\n1\tba\t0\n",
        "input,expected,result\nab,yes,\nba,no,\n",
        "text,label\nab,1\nba,0\n",
        "x,y\nab,1\nba,0\n",
        "My cases\nNr;Wort;Ergebnis\n1;ab;wahr\n2;ba;falsch\n",
        "Probe,accepted\nab,true\nba,false\n",
        "ab,accept,first\nba,reject,second\n",
        "1,ab,yes\n2,ba,no\n",
        "accept;ab\nreject;ba\n",
        "ab: accept\nba: reject\n",
        "ab -> accept\nba -> reject\n",
        "| input | outcome |\n|---|---|\n| ab | 1 |\n|---|---|\n\n| Word | Result |\n|---|---|\n| ba | 0 |\n",
        "| ab | yes |\n| ba | no |\n",
        "| Probe | In L? |\n|:-|:-:|\n| `ab` | **yes** |\n\nMore:\n\n| Probe | In L? |\n|-|-|\n| ba | ❌ |\n",
        "+----+-----+\n| input | label |\n+----+-----+\n| ab | 1 |\n+----+-----+\n| ba | 0 |\n+----+-----+\n",
    ],
)
def test_tables_of_other_shapes(read, text):
    assert read(text)[0] == AB_NOT_BA


@pytest.mark.parametrize("gap", ["\t", " ", ","])
def test_a_label_is_not_taken_for_the_last_symbol_of_a_binary_word(read, gap):
    cases, warnings = read(f"11{gap}1\n0{gap}0\n", "01")
    assert (cases, "no header" in warnings) == ([("11", "accepted"), ("0", "rejected")], True)


def test_a_first_word_with_a_foreign_symbol_is_no_header(read):
    assert read("abc,reject\nab,accept\n")[0] == [("abc", "rejected"), ("ab", "accepted")]


@pytest.mark.parametrize(
    ("text", "alphabet", "accepts", "expected", "doubted"),
    [
        ("input,output\n1,Accept\n", "_01", True, ("1", "accepted"), False),
        ("input,output\na,1\n", "_ab", True, ("a", "accepted"), False),
        ("input,output\n1,0\n", "_01", True, ("1", None, "0"), True),
        ("input,output\n1,0\n", "_01", False, ("1", None, "0"), False),
        ("input,expected\n1,0\n", "_01", True, ("1", "rejected"), False),
        ("input,expected\n1,0\n", "_01", False, ("1", None, "0"), False),
        ("input,expected\n1,010\n", "_01", True, ("1", None, "010"), False),
        ("input,label,Final tape\n1,1,1\n", "_01", True, ("1", "accepted", "1"), False),
        ("011,100\n", "_01", False, ("011", None, "100"), True),
        ("1,10\n", "_01", False, ("1", None, "10"), True),
        ("input,output,checked\n11,100,yes\n", "_01", False, ("11", None, "100"), True),
        ("input,output,correct\n11,100,1\n", "_01", False, ("11", None, "100"), True),
        ("input,tape,correct output\n11,100,101\n", "_01", False, ("11", None, "100"), True),
        ("input,final tape,output\n11,101,100\n", "_01", False, ("11", None, "100"), True),
        ("input,accepted\n11,1\n", "_01", False, ("11", "accepted"), False),
    ],
)
def test_outcomes_and_tapes_are_told_apart(read, text, alphabet, accepts, expected, doubted):
    cases, warnings = read(text, alphabet, has_tape=True, accepts=accepts)
    assert (cases, bool(warnings)) == ([expected], doubted)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("input,label,verdict\nab,1,true\n", "label, verdict each look like the column outcome"),
        ("input,accepted,valid\nab,1,false\n", "accepted, valid each look like the column outcome"),
        ("ab,pass\nba,fail\n", "column 2 is not understood; write a header"),
        ("a,b\nab,aabb\nb,bb\nba,bab\naa,aaa\n", "nothing would be compared"),
        ("input,juste\nab,pass\nba,fail\n", 'nothing would be compared, for the column "juste"'),
        ("input,class\nab,A\n", "nothing would be compared"),
        ("Rejected words:\nab\n", "line 1: .* in place of headings"),
        ("Good:\nab\nBad:\nba\n", "line 1: .* in place of headings"),
        (
            "| input | label |\n|-|-|\n| ab | 1 |\n\n| input | rejected |\n|-|-|\n| ba | 1 |\n",
            "line 7: .* other titles",
        ),
        ("input,p,q\nab,1,0\n", "p, q each look like the column outcome"),
        ("input,label\nab,pos\n", 'nothing would be compared, for the column "label"'),
        ("input,label\nab,1\nba,-1\n", 'line 3: "-1" is not an outcome'),
        ("input,gültig\n" + "ab,true\n" * 300 + "ba,flase\n", 'line 302: "flase" is not an outcome'),
        ("accept,reject\nab,ba\n", "no column input"),
        ("p,q,label\nab,ba,1\n", "any of p, q could hold the words"),
        ("ab\nba\naa\nbb, reject\n", "line 4: .* seems to expect an outcome"),
        ("Accepted:\nab\n", "line 1: .* seems to expect an outcome"),
    ],
)
def test_what_cannot_be_told_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("11\n1\n", ""),
        ("id,input\n0,11\n1,1\n", '"id" is not used'),
        (",input\n0,11\n1,1\n", "column 1 is not used"),
        ("name,input,comment\nx,1,odd\n", "comment"),
        ("input,hue\n1,red\n", "hue"),
        ("input,hue\n1,red\n0,tan\n1,sky\n0,ash\n1,jet\n", "hue"),
    ],
)
def test_a_list_that_expects_nothing_passes_and_says_so(cli, saved, text, warning):
    done = cli("test", "even-ones", saved(text))
    assert (done.code, warning in done.err, bool(done.err)) == (0, True, bool(warning))
    assert done.out.endswith("no result was compared\n")


def test_memory_does_not_grow_with_a_table(saved, monkeypatch):
    def peak(count):
        path = saved("input,gültig\n" + "".join(f"{n:b},true\n" for n in range(count)))
        tracemalloc.start()
        try:
            assert sum(1 for _ in read_cases(path, ("0", "1"), None, lambda _: None)) == count
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    monkeypatch.setattr("exactnda.formats.lists.word_list.MEGABYTE", 1000)
    monkeypatch.setattr("exactnda.formats.lists.rows.MAX_LINE", 1000)
    assert peak(5000) < peak(500) + 100_000


@pytest.mark.parametrize(
    ("row", "last"), [("1,yes", "1 word differs from what is expected: line 3"), ("2,no", "could not be run: line 3")]
)
def test_a_failure_is_the_last_line_and_nothing_reads_as_a_pass(cli, saved, row, last):
    path = saved(f"input,outcome\n11,yes\n{row}\n")
    text = cli("test", "even-ones", path).out
    assert (text.splitlines()[-1].startswith("FAILED"), text.endswith(last + "\n")) == (True, True)
    assert "certified" not in text
    printed = json.loads(cli("test", "even-ones", path, "--json").out)
    assert (printed["verdict"], printed["passed"]) == ("certified", False)


def test_an_interrupted_test_is_no_pass_and_writes_no_key(cli, saved, monkeypatch):
    def one_word(trial):
        yield next(results(trial))
        raise KeyboardInterrupt

    results, key = words.WordTest.results, saved("old", "key.csv")
    monkeypatch.setattr(words.WordTest, "results", one_word)
    done = cli("test", "even-ones", saved("0\n1\n"), "-o", key)
    assert (done.code, "certified" in done.out, key.read_text()) == (130, False, "old")
    assert done.out.splitlines()[-1].startswith("interrupted")
    assert json.loads(cli("test", "even-ones", saved("0\n1\n"), "--json").out)["passed"] is False


def test_a_key_keeps_its_cells_as_text_and_fails_another_machine(cli, saved, tmp_path):
    flip, key = saved(FLIP, "flip.txt"), tmp_path / "key.csv"
    done = cli("test", flip, saved("ε\n001\n=1\n-0\n+1\n111111\n"), "--steps", 5, "-o", key)
    assert (done.code, "6 unchecked" in done.out) == (0, True)
    assert key.read_text(encoding="utf-8").splitlines() == [
        "input,outcome,tape",
        *("ε,halted,ε", "'001,halted,110", "'=1,halted,'=0", "'-0,halted,'-1", "'+1,halted,'+0", "111111,running,"),
    ]
    assert [word.match for word in test_words(flip, key, steps=5).words] == [True] * 6
    other = saved(FLIP.replace("0 1 0", "0 1 1"), "other.txt")
    assert [word.match for word in test_words(other, key, steps=5).words] == [True, False, False, True, False, True]


@pytest.mark.parametrize("extension", ["csv", "tsv", "md"])
@pytest.mark.parametrize("symbols", [["'", "-", "=", "0"], ["ε", "#", "|", ",", '"'], ["up", "u", "p", "-1"]])
def test_a_key_reads_back_whatever_the_symbols(cli, saved, tmp_path, symbols, extension):
    rules = [["p", symbol, symbol, "R", "p"] for symbol in symbols]
    native = {"format": "exactnda-machine", "version": 1, "class": "turing", "start": "p", "rules": rules}
    machine, key = saved(json.dumps(native), "m.json"), tmp_path / f"key.{extension}"
    gap = " " if "up" in symbols else ""
    texts = ["", *symbols, *(a + gap + b for a in symbols for b in symbols)]
    listed = saved("input\tnote\n" + "".join('"' + text.replace('"', '""') + '"\tx\n' for text in texts))
    assert cli("test", machine, listed, "--construction", "compact", "-o", key).code == 0
    result = test_words(machine, key, construction="compact")
    assert [(word.input, word.match) for word in result.words] == [(text, True) for text in texts]
    assert (result.warnings, all(word.expected_tape is not None for word in result.words)) == ((), True)


@given(st.lists(st.tuples(st.text("01", max_size=3), st.booleans()), min_size=1, max_size=4), st.sampled_from(",;\t"))
def test_no_row_of_digits_is_lost_or_turned_round(tmp_path_factory, rows, delimiter):
    path = tmp_path_factory.getbasetemp() / "digits.txt"
    lines = (delimiter.join([str(n), word, str(int(label))]) for n, (word, label) in enumerate(rows))
    path.write_text("\n".join([delimiter.join(["id", "input", "hit"]), *lines]))
    cases = read_cases(path, ("0", "1"), None, lambda _: None)
    assert [(case.input, case.outcome == "accepted") for case in cases] == rows


@pytest.mark.parametrize(("name", "cause"), [("out.txt", "what test prints"), ("out.json", "this is JSON")])
def test_printed_results_do_not_pass_as_words(cli, saved, tmp_path, name, cause):
    flip = saved(FLIP, "flip.txt")
    cli("test", flip, saved("01\n"), "-o", tmp_path / name)
    done = cli("test", flip, tmp_path / name)
    assert (done.code, cause in done.err) == (2, True)


@pytest.mark.parametrize(("name", "matches"), [("f1-label-column", [True, False]), ("f2-output-column", [True, True])])
def test_lists_of_the_corpus(corpus, name, matches):
    folder = corpus / "faults" / "lists"
    assert [word.match for word in test_words(folder / "f-odd.md", folder / f"{name}.csv").words] == matches
