"""Python can do what the commands do, and its results and docstrings say what matters."""

import dataclasses
import inspect
import json
import pickle
import re
import shutil
import sys
import typing
from contextlib import nullcontext
from pathlib import Path

import pytest
import typer

import exactnda
from exactnda import InputError, machines
from exactnda.cli.app import COMMANDS
from exactnda.cli.options import for_typer
from exactnda.network.builder import BIAS
from exactnda.support.options import FLAGS, Options, ReadOptions, takes_options
from tests.helpers import nudged

FUNCTIONS = {
    "verify": exactnda.verify,
    "trace": exactnda.trace,
    "report": exactnda.report,
    "plot": exactnda.plot,
    "audit": exactnda.float_audit,
    "test": exactnda.test_words,
    "compare": exactnda.compare,
    "export": exactnda.export,
    "convert": exactnda.convert,
    "check": exactnda.check,
}
RENAMED = {"--from": "from_format", "--set": "set_unit", "--name": "names"}
ONLY_IN_PYTHON = {"machine", "machines", "reference", "others", "words", "path", "progress"}

# Its blank is x, it starts in its second state, and it has no header.
UNUSUAL = "b x 1 R b\na x 1 L c\nc x 1 R h\n"
READING = {"from_format": "quintuples", "start": "a", "blank": "x"}
READING_FLAGS = ["--from", "quintuples", "--start", "a", "--blank", "x"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.txt").write_text(UNUSUAL)
    Path("words.txt").write_text("1\nε\n", "utf-8")
    return tmp_path


def flags_of(command):
    app = typer.Typer(add_completion=False)
    app.command()(for_typer(COMMANDS[command], nullcontext))
    return [option.opts[0] for option in typer.main.get_command(app).params if option.param_type_name == "option"]


@pytest.mark.parametrize("command", FUNCTIONS)
def test_a_function_and_its_command_have_the_same_options(command):
    flags = flags_of(command)
    keywords = {RENAMED.get(flag, flag[2:].replace("-", "_")) for flag in flags}
    if command in ("export", "convert"):
        keywords.remove("output")  # It is their `path`.
    if "--from" in flags and "--format" not in flags:
        keywords.add("format")
    assert set(inspect.signature(FUNCTIONS[command]).parameters) - ONLY_IN_PYTHON == keywords - {"words"}


@pytest.mark.parametrize(
    ("command", "flags", "keywords"),
    [
        ("verify", [], {}),
        ("verify", ["--json", "--encoding", "cantor"], {"json": True, "encoding": "cantor"}),
        ("verify", ["--until", "state = c"], {"until": "state = c"}),
        ("trace", ["--observables", "--skip", "1"], {"observables": True, "skip": 1}),
        ("trace", ["--json", "--repeat", "x"], {"json": True, "repeat": "x"}),
        ("trace", ["--format", "html"], {"format": "html"}),
        ("report", ["--fragment", "--max-units", "900"], {"fragment": True, "max_units": 900}),
        ("report", ["--format", "csv", "--until", "state = c"], {"format": "csv", "until": ["state = c"]}),
        ("audit", ["--json", "--steps", "1", "--budget", "7"], {"json": True, "steps": 1, "budget": 7}),
        ("test", [], {}),
        ("test", ["--json", "--engine", "full"], {"json": True, "engine": "full"}),
    ],
)
def test_a_result_prints_and_writes_what_its_command_prints(cli, folder, command, flags, keywords):
    arguments = ["m.txt", "words.txt"] if command == "test" else ["m.txt"]
    done = cli(command, *arguments, *READING_FLAGS, *flags)
    result = FUNCTIONS[command](*arguments, **READING, **keywords, output="out")
    assert done.code == 0
    assert str(result) == done.out == Path("out").read_text("utf-8")


def test_a_figure_is_that_of_the_command(cli, folder):
    cli("plot", "m.txt", *READING_FLAGS, "--until", "state = c", "-o", "command.svg")
    exactnda.plot("m.txt", output="function.svg", until="state = c", **READING)
    exactnda.plot("m.txt", output="longer.svg", **READING)
    assert Path("command.svg").read_bytes() == Path("function.svg").read_bytes() != Path("longer.svg").read_bytes()


def test_reading_options_take_effect(folder):
    result = exactnda.verify("m.txt", format="quintuples", start="a", blank="x")
    assert (result.replay.steps, result.replay.state, result.replay.tape) == (2, "h", ("1", "1"))
    assert exactnda.build_network("m.txt", **READING) == result.network
    assert exactnda.encode("m.txt", **READING) == exactnda.trace("m.txt", **READING).snapshots[0].network


@pytest.mark.parametrize("name", ["verify", "trace", "report", "plot", "audit", "export"])
def test_limits_take_effect(name):
    with pytest.raises(InputError, match="needs 35 units, above the limit of 34"):
        FUNCTIONS[name]("bb2", max_units=34)


@pytest.mark.parametrize("name", ["report", "plot", "audit", "export"])
@pytest.mark.parametrize("option", [{"steps": 3}, {"blank": "0"}, {"max_units": 99}, {"input": ""}])
def test_a_result_of_verify_takes_no_further_options(name, option):
    with pytest.raises(InputError, match="give these options to verify"):
        FUNCTIONS[name](exactnda.verify("bb2"), **option)


def test_a_keyword_that_a_function_does_not_take_is_refused():
    with pytest.raises(TypeError, match=r"verify\(\) got an unexpected keyword argument 'step'; did you mean \"steps"):
        exactnda.verify("bb2", step=3)
    with pytest.raises(TypeError, match="'engine'"):
        exactnda.trace("bb2", engine="window")
    with pytest.raises(TypeError, match="'many'"):
        exactnda.verify("bb2", many=True)
    with pytest.raises(TypeError, match="format or from_format, not both"):
        exactnda.load("bb2", format="toml", from_format="toml")


def test_a_group_gives_a_function_its_keywords_and_their_help():
    @takes_options(ReadOptions, "budget")
    def function(machine, *, start="own", **options):
        """Args:
        **options
        """
        return start, options

    assert function("m", start="p", blank=None, format="csv", budget=0) == ("p", {"from_format": "csv", "budget": 0})
    assert inspect.signature(function).parameters["budget"].default == Options().budget
    assert f"budget: (``--budget``) {FLAGS['budget'].meaning}" in function.__doc__
    assert pickle.loads(pickle.dumps(exactnda.verify)) is exactnda.verify


def test_no_input_is_overwritten(folder):
    for write in (
        lambda: exactnda.verify("m.txt", certificate="m.txt"),
        lambda: exactnda.trace(Path("m.txt"), output="m.txt"),
        lambda: exactnda.report("bb2", "m.txt", output="m.txt"),
        lambda: exactnda.float_audit("m.txt", output="m.txt"),
        lambda: exactnda.test_words("m.txt", "words.txt", output="words.txt"),
        lambda: exactnda.export("m.txt", "m.txt"),
        lambda: exactnda.convert("m.txt", Path("m.txt")),
    ):
        with pytest.raises(InputError, match="would overwrite an input"):
            write()
    assert Path("m.txt").read_text() == UNUSUAL


def test_the_charset_of_a_list_does_not_spoil_a_machine_that_shows_its_own(cli, folder):
    Path("m.csv").write_text("state,ж\n->p,q\n*q,p\n", "utf-8")
    Path("words.txt").write_bytes("input,outcome\nж,accept\nжж,reject\n".encode("cp1251"))
    for machine in ("m.csv", exactnda.load("m.csv")):
        assert exactnda.test_words(machine, "words.txt", charset="cp1251").passed
    assert cli("test", "m.csv", "words.txt", "--charset", "cp1251").code == 0


@pytest.mark.parametrize("name", exactnda.catalog_names())
@pytest.mark.parametrize("format", ["toml", "json"])
def test_loads_reads_what_convert_writes(name, format):
    text = exactnda.convert(name, format=format).content
    assert exactnda.loads(text).machine == exactnda.loads(text.encode("utf-16")).machine == exactnda.load(name).machine


def test_loads_takes_the_reading_options(folder):
    assert exactnda.loads(UNUSUAL, **READING).machine == exactnda.load("m.txt", **READING).machine
    table = "state,ж\n->p,q\n*q,p\n"
    assert exactnda.loads(table.encode("cp1251"), charset="cp1251").machine == exactnda.loads(table).machine
    assert exactnda.loads(table, charset="cp1251").machine == exactnda.loads(table).machine


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("bb2", "^lecture"),
        ("m.txt", "^lecture"),
        ("", "lecture: the file is empty"),
        ("\ud800", "not valid utf-8"),
        (Path("m.txt"), "load takes a path"),
        ("state,read,write,move,next\np,0,1,R,q\np,0,0,L,q\n", "lecture, line 3: "),
    ],
)
def test_loads_refuses_what_is_no_machines_text(folder, text, error):
    with pytest.raises(InputError, match=error):
        exactnda.loads(text, name="lecture")


@pytest.mark.parametrize("name", ["out.toml", "out.md", "out.csv", "out.gv", "out.tex"])
def test_convert_writes_what_the_command_writes(cli, folder, name):
    written = exactnda.convert("m.txt", name, **READING)
    assert written.content == Path(name).read_text("utf-8")
    assert written.content == cli("convert", "m.txt", *READING_FLAGS, "--format", written.format).out


@pytest.mark.parametrize("format", ["json", "csv", "npz", "onnx", "rnn", "smt2"])
def test_export_writes_what_the_command_writes(cli, folder, format):
    done = cli("export", "m.txt", *READING_FLAGS, "--encoding", "dyadic", "--format", format, "-o", "command")
    written = exactnda.export("m.txt", "function", format=format, encoding="dyadic", **READING)
    exactnda.export(exactnda.verify("m.txt", encoding="dyadic", **READING), "result", format=format)
    assert Path("command").read_bytes() == Path("function").read_bytes() == Path("result").read_bytes()
    assert [line[6:] for line in done.err.splitlines() if line.startswith("note: ")] == list(written.notes)
    assert bool(written.notes) == (format in ("npz", "onnx", "rnn"))


def test_an_extension_that_names_no_format_gets_a_warning(folder):
    for written in (exactnda.export("bb2", "net.pt"), exactnda.convert("bb2", "m.yaml")):
        (warning,) = written.warnings
        assert f"so {written.format} is written" in warning


def test_check_says_yes_and_no_in_the_words_of_the_command(cli, folder):
    digits = sys.get_int_max_str_digits()
    good = exactnda.verify("bb2", certificate="good.json")
    exactnda.verify("bb2", network=nudged(good.network, good.network.state[0], BIAS), certificate="bad.json")
    holds, fails = exactnda.check("good.json"), exactnda.check(Path("bad.json"))
    assert sys.get_int_max_str_digits() == digits
    assert (holds.holds, bool(holds), holds.verdict) == (True, True, "holds")
    assert (fails.holds, bool(fails), fails.verdict) == (False, False, "fails")
    assert (holds.text, fails.text) == (cli("check", "good.json").out, cli("check", "bad.json").out)
    assert good.digest in holds.text
    assert repr(fails).startswith("<Judgement holds=False: 'bad.json': FAILS")


def test_check_refuses_what_it_cannot_judge(folder):
    exactnda.verify("bb2", certificate="good.json")
    Path("cut.json").write_text(Path("good.json").read_text()[:-9])
    for path, limits, error in [
        ("cut.json", {}, r"cut\.json: MALFORMED \[not-json\]"),
        ("missing.json", {}, "unreadable"),
        ("good.json", {"max_steps": 5}, "raise --max-steps"),
        ("good.json", {"max_steps": "5"}, "whole number"),
    ]:
        with pytest.raises(InputError, match=error):
            exactnda.check(path, **limits)
    assert exactnda.check("good.json", max_steps=6).holds


@pytest.mark.skipif(not shutil.which("coqc"), reason="Coq is not installed")
def test_check_judges_a_folder_for_coq(folder):
    good = exactnda.verify("even-ones", "11")
    exactnda.export(good, "good", format="coq")
    exactnda.export("even-ones", "bad", format="coq", network=nudged(good.network, good.network.state[0], BIAS))
    proved, unproved = exactnda.check("good"), exactnda.check("bad")
    assert (proved.holds, unproved.holds, unproved.verdict) == (True, False, "not proved")
    assert "2 steps" in proved.text


def test_observables_are_those_of_the_json():
    result = exactnda.trace("bb2", observables=True, json=True)
    for shot, record in zip(result.snapshots, json.loads(str(result))["trace"], strict=True):
        assert str(shot.observables.mean_activation) == record["mean_activation"]
        assert shot.observables.mean_activation * 35 == sum(shot.activations)
    assert exactnda.trace("bb2").snapshots[0].observables is None


def test_a_refutation_shows_in_every_repr():
    good = exactnda.build_network("bb2")
    bad = nudged(good, good.state[0], BIAS)
    for function in (exactnda.verify, exactnda.report, exactnda.float_audit, exactnda.plot):
        right, wrong = repr(function("bb2")), repr(function("bb2", network=bad))
        assert ("certified" in right, "refuted" in right, "refuted" in wrong) == (True, False, True)
        assert len(right) < 400
    assert repr(exactnda.trace("bb2")) == "<Trace of 7 snapshots: the run has halted after 6 steps>"
    assert "the network goes wrong at step 1" in repr(exactnda.trace("bb2", network=bad))


def test_a_document_shows_its_warnings():
    document = exactnda.loads("state,é,a\n->p,x<q>,p\n*x<q>,p,p\n".encode("cp1252"))
    assert "warning: the file is not UTF-8" in repr(document)
    page = document._repr_html_()
    assert ("<table>" in page, "Warning: the file is not UTF-8" in page, "<q>" in page) == (True, True, False)


def test_verdicts_outcomes_and_encodings_are_literal_types():
    result = exactnda.verify("bb2")
    assert typing.get_type_hints(type(result).verdict.fget)["return"] == exactnda.Verdict
    assert typing.get_type_hints(type(result.replay))["outcome"] == exactnda.Outcome
    assert typing.get_type_hints(type(result.network.encoding))["kind"] == exactnda.EncodingName
    assert typing.get_args(exactnda.Verdict) == ("certified", "refuted", "undecided")


PUBLIC = {
    name: thing
    for package in (exactnda, machines)
    for name in package.__all__
    if inspect.isfunction(thing := getattr(package, name)) or inspect.isclass(thing)
}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_docstring_has_each_argument_and_an_example(name):
    thing = PUBLIC[name]
    text = inspect.getdoc(thing)
    if inspect.isfunction(thing):
        names = inspect.signature(thing).parameters
    else:
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        names = getattr(thing, "_fields", [field.name for field in fields])
    assert ">>>" in text
    if "The other fields are those of `Automaton`" in text:
        text += inspect.getdoc(machines.Automaton)
    assert [one for one in names if one[0] != "_" and not re.search(rf"(?m)^ +\*?{one}:", text)] == []


def test_a_lists_charset_that_does_not_fit_the_machine_is_not_the_machines(folder):
    Path("m.csv").write_text("state,é,b\n->*p,p,q\nq,q,p\n", "cp1252")
    Path("words.txt").write_text("input,outcome\néé,accept\n", "utf-8")
    assert exactnda.test_words("m.csv", "words.txt", charset="utf-8").passed


def test_a_trace_pickles_and_gives_its_json(cli, folder):
    Path("m.txt").write_text("0 _ 1 r 1\n1 _ 1 l halt\n")
    assert exactnda.load("m.txt").open_alphabet
    again = pickle.loads(pickle.dumps(exactnda.trace("m.txt", "xy")))
    assert again.to_json() == json.loads(cli("trace", "m.txt", "--input", "xy", "--json").out)


def test_a_whole_number_names_a_state_or_a_symbol():
    machine = exactnda.loads("state,read,write,move,next\n1,_,0,R,0\n0,0,_,L,1\n", start=0, blank=0).machine
    assert (machine.start, machine.blank) == ("0", "0")


@pytest.mark.parametrize("option", [{"start": 0.0}, {"charset": b"utf-8"}, {"blank": False}, {"determinize": "no"}])
def test_a_reading_option_of_the_wrong_kind_is_refused(option):
    with pytest.raises(InputError, match="must be"):
        exactnda.load("1RB1LB_1LA1RZ", **option)


def test_none_stands_for_the_default():
    assert str(exactnda.report("bb2", include=None, names=None, budget=None)) == str(exactnda.report("bb2"))


def test_doubts_about_the_machine_reach_progress_and_the_notebook():
    heard = []
    lost = exactnda.loads("state,a,b\n->*p,p,p\nz,p,p\n")
    result = exactnda.verify(lost, progress=lambda task, done, total: heard.append(task))
    assert "unreachable from the start state: z" in heard
    assert "unreachable from the start state: z" in result._repr_html_()
