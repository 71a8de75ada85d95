"""The checker as a program: odd files, what it prints, its exit codes, and that it stands alone."""

import ast
import json
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactnda
from exactnda.comparison import checker
from tests.helpers import SAMPLES

SOURCE = Path(checker.__file__)
TEXTS = {claim: (SAMPLES / "v1" / f"comparison-{claim}.json").read_text() for claim in ("same", "different")}
SAME = TEXTS["same"]
FILES = {
    "same": (SAME, 0),
    "different": (TEXTS["different"], 0),
    "false": (SAME.replace('"accepting_class": 1', '"accepting_class": 0'), 1),
    "malformed": (SAME.replace('"version": 1', '"version": 2'), 2),
    "cut short": (SAME[:-9], 2),
}


@pytest.fixture(params=FILES)
def file_and_status(request, tmp_path):
    text, status = FILES[request.param]
    (tmp_path / "c.json").write_text(text)
    return tmp_path / "c.json", status


def with_bits(text):
    return SAME.replace('"bits": 96', f'"bits": {text}').encode()


ODD = {
    "nothing": (b"", "json"),
    "no text": (b"\xff\xfe\xfd", "json"),
    "two documents": ((SAME + SAME).encode(), "json"),
    "deep nesting": (with_bits("[" * 100_000 + "]" * 100_000), "json"),
    "a huge integer": (with_bits("9" * 100_000), "wrong-type"),
    "a large integer": (with_bits("9" * 19), "value"),
    "a repeated key": (with_bits('96, "bits": 96'), "keys"),
    "a repeated key, spelled otherwise": (with_bits('96, "\\u0062its": 96'), "keys"),
    "a repeated state": (SAME.replace('"moves": {', '"moves": {"odd": ["odd", "odd"], ').encode(), "keys"),
    **{
        text: (with_bits(text), "wrong-type")
        for text in ["NaN", "Infinity", "96.0", "96e0", "1e999999999", "true", "null", '"96"', "[96]"]
    },
}


@pytest.mark.guard
@pytest.mark.parametrize("name", ODD)
def test_an_odd_file_is_malformed(name, tmp_path, capsys):
    content, error = ODD[name]
    (tmp_path / "c.json").write_bytes(content)
    assert checker.main([str(tmp_path / "c.json")]) == 2
    out, err = capsys.readouterr()
    assert out == "" and f"MALFORMED [{error}]" in err


@pytest.mark.guard
def test_what_is_no_file_is_malformed(tmp_path):
    assert [checker.main([str(path)]) for path in (tmp_path, tmp_path / "missing", "a\0b")] == [2, 2, 2]


@pytest.mark.guard
def test_the_limits_can_be_set(tmp_path, capsys):
    path = tmp_path / "c.json"
    path.write_text(SAME + " " * 2**20)
    for flag, status in (("--max-megabytes=1", 2), ("--max-megabytes=2", 0), ("--max-work=100", 2)):
        assert checker.main([flag, str(path)]) == status
        assert (f"raise {flag.partition('=')[0]}" in capsys.readouterr().err) == bool(status)


def places(value):
    """Each list or table in a document, with each of its indices or keys."""
    if isinstance(value, list | dict):
        for key in range(len(value)) if isinstance(value, list) else value:
            yield value, key
            yield from places(value[key])


def is_refused(certificate):
    try:
        checker.establish(certificate, checker.Limits(work=10**6))
    except checker.Rejected:
        return True
    return False


@pytest.mark.guard
@pytest.mark.parametrize("claim", TEXTS)
def test_no_part_of_a_file_is_ignored(claim):
    certificate = json.loads(TEXTS[claim])
    for holder, key in list(places(certificate)):
        before, holder[key] = holder[key], None
        assert is_refused(certificate)
        holder[key] = before


NAMES = st.sampled_from(["", "odd", "0", "-1/3", "1/0", "gru", "same", "low", "\ud800"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | NAMES,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(NAMES, inner, max_size=2),
    max_leaves=5,
)


@pytest.mark.guard
@given(st.sampled_from(list(TEXTS)), st.data())
def test_a_changed_file_never_crashes_it(claim, data):
    certificate = json.loads(TEXTS[claim])
    found = list(places(certificate))
    indices = st.integers(0, len(found) - 1)
    (holder, key), (other, other_key) = found[data.draw(indices)], found[data.draw(indices)]
    before = holder[key]
    for value in (data.draw(VALUES), json.loads(json.dumps(other[other_key])), [before]):
        holder[key] = value
        is_leaf_or_tree = {type(before), type(value)} == {int, list}
        assert is_refused(certificate) or type(value) is type(before) or is_leaf_or_tree
    del holder[key]
    assert is_refused(certificate) or holder is certificate.get("word")


@pytest.mark.guard
def test_the_verdict_states_the_claim():
    same, different = (checker.establish(json.loads(text), checker.Limits()) for text in TEXTS.values())
    assert same == [
        "HOLDS. The network and the automaton accept the same non-empty words, of every length.",
        "The network is an RNN with tanh. Layers: 1. Units in each: 4. Class 1 accepts.",
        "The claim is about real arithmetic on the weights in this file, and not about floats.",
        "The automaton starts in even. A * marks an accepting state.",
        "  * even: 0 -> even, 1 -> odd",
        "    odd: 0 -> odd, 1 -> even",
        f"This verdict is by the checker for trained networks of exactnda {exactnda.__version__}.",
    ]
    word = " ".join(json.loads(TEXTS["different"])["word"])
    assert different[0] == f"HOLDS. The network rejects this word of length 22, and the automaton accepts it:\n  {word}"
    complement = json.loads(FILES["false"][0].replace('"same"', '"different"')) | {"word": ["1"]}
    del complement["boxes"]
    opening = "HOLDS. The network accepts this word of length 1, and the automaton rejects it:"
    assert checker.establish(complement, checker.Limits())[0].startswith(opening)


@pytest.mark.guard
@pytest.mark.parametrize(
    "name", ["\nHOLDS.", "\x1b[2J", "\u202eé", "\ud800", "{0}", "", "a b", "*q", "a -> b"], ids=ascii
)
def test_a_name_from_the_file_stays_text(name, tmp_path, capsys):
    quoted = json.dumps(name)
    symbol = json.loads(TEXTS["different"])
    symbol["automaton"]["symbols"][0] = name
    symbol["word"] = [name if old == "0" else old for old in symbol["word"]]
    for text, status, lines in (
        (SAME.replace('"odd"', quoted), 0, 7),
        (json.dumps(symbol), 0, 8),
        (SAME.replace('"bits"', quoted), 2, 1),
    ):
        (tmp_path / "c.json").write_text(text)
        assert checker.main([str(tmp_path / "c.json")]) == status
        printed = "".join(capsys.readouterr())
        assert ascii(name) in printed and printed.count("\n") == lines
        assert printed.isascii() and printed.replace("\n", "").isprintable()


def run_as_a_program(path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["checker.py", str(path)])
    with pytest.raises(SystemExit) as stopped:
        runpy.run_path(str(SOURCE), run_name="__main__")
    return stopped.value.code


@pytest.mark.guard
def test_the_exit_code_of_the_program(file_and_status, monkeypatch, capsys):
    path, status = file_and_status
    assert run_as_a_program(path, monkeypatch) == status
    out = capsys.readouterr().out
    assert ("HOLDS" in out, "FAILS" in out) == (status == 0, status == 1)


@pytest.mark.guard
def test_a_crash_is_no_verdict(monkeypatch):
    monkeypatch.setattr(json, "loads", None)
    assert run_as_a_program(SOURCE, monkeypatch) == 70


def test_the_command_and_the_function_run_it(file_and_status, cli):
    path, status = file_and_status
    outcome = cli("check", path)
    assert (outcome.code, "HOLDS" in outcome.out) == (status, status == 0)
    if status == 2:
        with pytest.raises(exactnda.InputError, match="MALFORMED"):
            exactnda.check(path)
    else:
        judgement = exactnda.check(path)
        assert (judgement.holds, judgement.text) == (status == 0, outcome.out)
        assert cli("check", path, "--max-work", 1).code == 2


def test_it_runs_alone_anywhere(file_and_status):
    path, status = file_and_status
    shutil.copy(SOURCE, path.parent)
    done = subprocess.run([sys.executable, "-I", "-S", "checker.py", path.name], cwd=path.parent, capture_output=True)
    assert done.returncode == status and b"Traceback" not in done.stderr, done


def test_it_imports_only_the_standard_library_and_has_no_float():
    nodes = list(ast.walk(ast.parse(SOURCE.read_text("utf-8"))))
    imported = {"." * node.level + node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert {name.split(".")[0] for name in imported} <= sys.stdlib_module_names
    assert not any(isinstance(node, ast.Div) for node in nodes)
    assert not any(isinstance(node, ast.Constant) and isinstance(node.value, float | complex) for node in nodes)
    assert not {node.id for node in nodes if isinstance(node, ast.Name)} & {"float", "pow", "eval", "exec"}
    # A negative power of an integer is a float.
    powers = [node.right for node in nodes if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow)]
    assert all(isinstance(power, ast.Constant) for power in powers)
    of_math = {n.attr for n in nodes if isinstance(n, ast.Attribute) and getattr(n.value, "id", "") == "math"}
    assert of_math <= {"isqrt", "lcm", "floor", "ceil"}
