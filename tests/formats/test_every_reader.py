"""What holds for all readers: machines read back, saving habits do not matter, and nothing crashes."""

import codecs
import io
import json
import unicodedata
from dataclasses import replace

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from exactnda import InputError, load, verify
from exactnda.formats.document import Document
from exactnda.formats.registry import WRITTEN
from exactnda.machines import AutomatonRule, FiniteStateMachine, TuringMachine, TuringRule
from exactnda.machines.subsets import SubsetAutomaton
from tests.formats import writing
from tests.formats.writing import read, write_document
from tests.helpers import rows
from tests.strategies import automata, turing_machines

# These hold fewer machines, or have comments that a re-saved file must keep.
TESTED_ELSEWHERE = ("oneline", "latex")


def to_ft_turing(machine):
    actions = {"L": "LEFT", "R": "RIGHT", "S": "STAY"}
    transitions = {state: [] for state in machine.states}
    for r in machine.rules:
        rule = {"read": r.read[0], "to_state": r.next, "write": r.write[0], "action": actions[r.move[0]]}
        transitions[r.state].append(rule)
    names = {"alphabet": machine.symbols[0], "blank": machine.blank, "states": machine.states}
    tree = {**names, "initial": machine.start, "finals": [], "transitions": transitions}
    return json.dumps(tree, indent=1, ensure_ascii=False)


WRITERS = {
    "jflap": writing.to_jflap,
    "yaml": writing.to_yaml,
    "yaml document": writing.to_yaml_document,
    "morphett": writing.to_morphett,
    "simulator": writing.to_simulator,
    **{
        name: lambda m, name=name: write_document(Document(m), name) for name in WRITTEN if name not in TESTED_ELSEWHERE
    },
    "ft_turing": to_ft_turing,
    "compact grid": lambda m: writing.delimited(writing.grid(m, "{w}{m}{n}")),
    "grid across": lambda m: writing.delimited(writing.grid(m, "{n},{w},{m}", False), ","),
    "markdown grid": lambda m: writing.markdown(writing.grid(m, "({n}, {w}, {m})", corner="δ")),
    "workbook": lambda m: writing.workbook(rules=writing.grid(m, "{w} {m} {n}")),
}
TEXT_WRITERS = [name for name in WRITERS if name != "workbook"]

SAMPLE = TuringMachine(
    tuple(
        TuringRule(state, (read,), (write,), (move,), following)
        for state, read, write, move, following in map(
            str.split,
            ["no _ é R on", "no é _ L 010", "on _ é L 1e3", "on é é R no", "010 _ _ R zurück", "1e3 é _ R on"],
        )
    ),
    "no",
    "_",
)
SAVED = {format: write(SAMPLE) for format, write in WRITERS.items()}


def meaning(machine):
    def plain(word):
        return tuple("_" if symbol == machine.blank else symbol for symbol in word)

    return machine.start, {(r.state, plain(r.read), plain(r.write), r.move, r.next) for r in machine.rules}


@pytest.mark.parametrize("format", WRITERS)
@settings(max_examples=settings().max_examples // 2)
@given(data=st.data())
def test_a_random_turing_machine_reads_back(format, data):
    tapes = data.draw(st.integers(1, 3)) if format in ("jflap", "simulator", "tsv", "toml") else 1
    machines = turing_machines(4, 5 - tapes, tapes, "LR" if "yaml" in format else "LRS")
    machine = data.draw(machines.filter(lambda m: any(rule.state == m.start for rule in m.rules)))
    start = machine.start if format == "morphett" else None
    assert meaning(read(WRITERS[format](machine), start=start).machine) == meaning(machine)


@given(automata() | automata(1))
@example(FiniteStateMachine((AutomatonRule("p", ("a",), "q"), AutomatonRule("q", (), "q")), "p"))
def test_a_random_automaton_reads_back_from_jflap(machine):
    found = read(writing.to_jflap(machine)).machine
    if isinstance(found, SubsetAutomaton):  # A loop of ε rules is determinized, so that the run ends.
        found = found.written
    assert (found.rules, found.start, found.accept) == (machine.rules, machine.start, machine.accept)


@given(turing_machines(5, 4, moves="LR"))
def test_one_line_keeps_the_run(machine):
    again = read(write_document(Document(machine), "oneline"))
    first, second = (verify(m, steps=30).replay for m in (machine, again))
    assert (first.steps, first.nonblank) == (second.steps, second.nonblank)


SAVINGS = {
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "cp1252": lambda text: text.replace("δ", "").replace("→", "&rarr;").encode("cp1252"),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text).encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "empty rows": lambda text: ("\n" + text.replace("\n", "\n\n") + " \n").encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").rstrip().encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("format", TEXT_WRITERS)
def test_however_a_file_is_saved_its_names_stay_as_typed(format, saving):
    document = read(SAVINGS[saving](SAVED[format]), start="no" if format == "morphett" else None)
    assert meaning(document.machine) == meaning(SAMPLE)
    assert any("--charset" in warning for warning in document.warnings) == (
        saving == "cp1252" and format not in ("json", "yaml document")
    )


def test_other_code_pages():
    text = "state,read,write,move,next\nначало,0,1,R,конец\nконец,0,1,L,остановка\n".encode("cp1251")
    assert read(text).machine.states == read(text, charset="cp1251").machine.states == ("начало", "конец", "остановка")


AUTOMATA = {
    "a diagram": 'digraph {\n"" -> 0\n0 -> {0 1} [label="é, b"]\n1 [shape=doublecircle, label=<<b>1</b>>] // é\n}\n',
    "5-tuple": '{"alphabet": ["é", "b"],\n"start": 0, "final": [1],\n"delta": {"0": {"é": [0, 1], "b": [0, 1]}}}\n',
    "att": "0\t0\té\n0\t0\tb\tb\n0\t1\té\n0\t1\tb\n1\n",
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("format", AUTOMATA)
def test_however_an_automaton_is_saved_it_is_the_same(format, saving):
    written = read(SAVINGS[saving](AUTOMATA[format])).machine.written_form()
    assert (written.start, written.accept) == ("0", {"1"})
    assert set(written.rows()) == {("0", (symbol,), target) for symbol in "éb" for target in "01"}


@pytest.mark.parametrize("format", [*WRITERS, *AUTOMATA])
@given(data=st.data())
def test_mangled_files_give_a_machine_or_our_own_error(format, data):
    content = (SAVED | AUTOMATA)[format]
    content = bytearray(content.encode() if isinstance(content, str) else content)
    junk = st.sampled_from([bytes([c]) for c in b"\"',;:|\n\t []{}<>&*!~#-=_0\\/(\x00\xff"]) | st.binary(max_size=3)
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(content)))
        content[at : at + data.draw(st.sampled_from([0, 1, 1, 3, 20]))] = data.draw(junk)
    forced = data.draw(
        st.sampled_from([None] * 6 + ["jflap", "yaml", "morphett", "turingmachinesimulator", "csv", "oneline"])
    )
    try:
        document = read(bytes(content), forced)
    except InputError as error:
        assert str(error)
    else:
        assert len(document.initial()) == len(document.machine.sides)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (bytes(range(256)), "binary"),
        (b"PK\x03\x04junk", "not an xlsx workbook"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx"),
        (b"Dear reader,\nthis is a letter.\n", "neither a table"),
        (b"1RB1LB_1LA1RZ\n1RB1LA_1LA1RZ\n", "batch"),
        (b"x" * (33 << 20), "limit of 32 MB"),
    ],
    ids=range(8),
)
def test_files_that_hold_no_machine(content, cause, tmp_path):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=f"file: .*{cause}"):
        load(tmp_path / "file")


def test_standard_input_and_what_was_understood(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"# a champion\r\n1RB1LB_1LA1RZ_1LC1RC\r\n")))
    done = cli("verify", "-", "--json")
    understood = json.loads(done.out)["understood"]
    expected = {
        "format": "oneline",
        "class": "turing",
        "states": list("ABCZ"),
        "symbols": ["0", "1"],
        "blank": "0",
        "start": "A",
    }
    assert understood.items() >= expected.items()
    assert "unreachable from the start state: C" in done.err


@pytest.mark.parametrize("name", ["minsky-7-4", "rogozhin-2-18", "copy-tape", "bb5"])
@pytest.mark.parametrize("extension", ["toml", "json", "tsv", "csv", "md"])
def test_convert_keeps_the_machine_and_its_input(cli, tmp_path, name, extension):
    assert cli("convert", name, "--output", tmp_path / f"m.{extension}").code == 0
    before, after = load(name), load(tmp_path / f"m.{extension}")
    assert (after.machine, after.input, after.head) == (before.machine, before.input, before.head)


def test_convert_refuses_what_does_not_fit(cli):
    assert cli("convert", "bb5", "--format", "oneline").out == "1RB1LC_1RC1RB_1RD0LE_1LA1LD_1RZ0LA\n"
    for name, format in (("brackets", "csv"), ("copy-tape", "oneline"), ("rogozhin-2-18", "oneline")):
        done = cli("convert", name, "--format", format)
        assert (done.code, done.out) == (2, "")
    with pytest.raises(InputError, match="would not read back"):
        write_document(Document(replace(SAMPLE, otherwise="rejected")), "csv")


@pytest.mark.parametrize("format", ["csv", "markdown"])
def test_converted_names_stay_text(format):
    machine = TuringMachine((TuringRule("=1+1", ("_",), ("|",), ("R",), "a|*b*"),), "=1+1", "_")
    text = write_document(Document(machine), format)
    assert {"csv": "'=1+1", "markdown": r"a\|\*b\*"}[format] in text
    assert read(text).machine == machine


LARGE = ("primetest", "list_sort", "sameamount10.out", "is_heap", "parentheses")
DERIVED = {"jflap/nfa_v71.jff": "subsets", "jflap/tm_building_blocks_v64.jff": "blocks"}
"""The list expects a reader of plain machines to refuse these."""


@pytest.mark.parametrize("large", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_files_that_people_saved(corpus, cli, large):
    folder = corpus / "user-files"
    chosen = [row for row in rows(folder / "EXPECTED.tsv") if any(name in row["file"] for name in LARGE) == large]
    assert chosen
    for row in chosen:
        options = ["--steps", 10_000, "--json"]
        options += ["--input", row["input"][1:-1]] * (row["input"] != "-" and "own input" not in row["options"])
        options += ["--accept", "empty"] * ("empty stack" in row["options"])
        options += ["--start", "init"] * ("start state init" in row["options"])
        done = cli("verify", folder / row["file"], *options)
        if row["file"] in DERIVED:
            assert done.code == 0, (row, done.err)
            assert json.loads(done.out)["understood"]["derived"] == [DERIVED[row["file"]]]
            continue
        if row["outcome"].startswith("refuse"):
            causes = ("nondeterministic", "JFLAP 8", "nor a synonym", "unknown move", "not LL(1)")
            assert (done.code == 2 and any(cause in done.err for cause in causes)) or "bb5" in row["file"], row
            continue
        assert done.code == 0, (row, done.err)
        run = json.loads(done.out)["replay"]
        tape = "-" if run["tape"] is None else f"'{''.join(run['tape'])}'"
        assert run["outcome"].startswith(row["outcome"].split()[0]), row
        assert (str(run["steps"]), tape, run["state"]) == (row["transitions"], row["tape1"], row["end_state"]), row
