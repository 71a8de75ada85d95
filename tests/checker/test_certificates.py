import ast
import copy
import json
import re
import shutil
import subprocess
import sys

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from exactnda import build_network, verify, write_certificate
from exactnda.evidence.certificate import certificate_to_json
from exactnda.formats.native import document_from_tree
from tests.helpers import ROOT, SAMPLES, check, nudged

SOURCE = ROOT / "exactnda" / "checker.py"
GOOD = certificate_to_json(verify("bb4"))


def setting(*path_and_value):
    *path, key, value = path_and_value

    def change(tree):
        for step in path:
            tree = tree[step]
        tree[key] = value

    return change


def emptied(tree):
    tree["network"] |= {"units": [], "weights": [], "schedule": [[]], "state": []}
    tree["network"]["encoding"]["sides"] = []


CORRUPTIONS = {
    "another machine": (setting("machine", certificate_to_json(verify("bb3"))["machine"]), 1, "wrong-alphabet"),
    "another rule": (setting("machine", "rules", 0, "write", "0"), 1, "commutation"),
    "a rule left out": (lambda c: c["machine"]["rules"].pop(), 1, "commutation"),
    "no rules": (setting("machine", "rules", []), 1, "commutation"),
    "two rules for one case": (lambda c: c["machine"]["rules"].append(c["machine"]["rules"][0]), 2, "nondeterministic"),
    "another start state": (setting("machine", "start", "B"), 1, "run-start"),
    "an unknown class": (setting("machine", "class", "oracle"), 2, "unknown-name"),
    "an empty machine": (setting("machine", {}), 2, "missing-key"),
    "no states": (setting("machine", "states", []), 2, "empty-alphabet"),
    "a step too many": (setting("runs", 0, "steps", 108), 1, "run-length"),
    "a step too few": (setting("runs", 0, "steps", 106), 1, "run-end"),
    "negative steps": (setting("runs", 0, "steps", -1), 2, "out-of-range"),
    "steps as true": (setting("runs", 0, "steps", True), 2, "wrong-type"),
    "steps without end": (setting("runs", 0, "steps", 10**15), 2, "limit"),
    "another end": (lambda c: c["runs"][0]["end"][1]["symbols"].append("1"), 1, "run-end"),
    "another input": (setting("runs", 0, "start", 1, "symbols", ["1"]), 1, "run-length"),
    "another outcome": (setting("runs", 0, "outcome", "accepted"), 1, "run-outcome"),
    "a run without its end": (lambda c: c["runs"][0].pop("end"), 2, "missing-key"),
    "a start that the claim leaves out": (setting("runs", 0, "start", 1, "repeat", ["1"]), 1, "excluded-tail"),
    "a wrong weight": (setting("network", "weights", 0, 2, "2"), 1, "commutation"),
    "no weights": (setting("network", "weights", []), 1, "commutation"),
    "a repeated weight": (lambda c: c["network"]["weights"].append([1, 15, "0"]), 2, "repeated-weight"),
    "a repeated symbol": (setting("network", "encoding", "sides", 1, "tail", ["0", "1", "1"]), 2, "repeated-symbol"),
    "a symbol left out": (setting("network", "encoding", "sides", 1, "tail", ["0"]), 1, "wrong-alphabet"),
    "an empty alphabet": (setting("network", "encoding", "sides", 1, "tail", []), 2, "empty-alphabet"),
    "a blank that is not 0": (setting("network", "encoding", "sides", 1, "tail", ["1", "0"]), 1, "blank-not-zero"),
    "another encoding": (setting("network", "encoding", "kind", "cantor"), 1, "commutation"),
    "an index out of range": (setting("network", "weights", 0, 0, 55), 2, "out-of-range"),
    "a negative index": (setting("network", "weights", 0, 1, -1), 2, "out-of-range"),
    "a JSON float": (setting("network", "weights", 0, 2, 1.0), 2, "json-float"),
    "a decimal": (setting("network", "weights", 0, 2, "1.0"), 2, "not-rational"),
    "a zero denominator": (setting("network", "weights", 0, 2, "1/0"), 2, "zero-denominator"),
    "too many digits": (setting("network", "weights", 0, 2, "1" * 100_001), 2, "limit"),
    "an empty schedule": (setting("network", "schedule", []), 2, "empty-schedule"),
    "a unit updated twice": (lambda c: c["network"]["schedule"].append([1]), 2, "updated-twice"),
    "a schedule out of order": (lambda c: c["network"]["schedule"].reverse(), 2, "reads-later-unit"),
    "state units never updated": (lambda c: c["network"]["schedule"].pop(), 1, "commutation"),
    "state units swapped": (setting("network", "state", [2, 1]), 1, "commutation"),
    "one state unit twice": (setting("network", "state", [1, 1]), 2, "repeated-unit"),
    "no state units": (setting("network", "state", []), 2, "wrong-length"),
    "the bias as a state unit": (setting("network", "state", [0, 1]), 2, "constant-state"),
    "an unknown activation": (setting("network", "units", 3, "activation", "tanh"), 2, "unknown-name"),
    "an empty network": (emptied, 2, "empty-schedule"),
    "an unknown version": (setting("version", 2), 2, "unknown-version"),
    "an unknown network version": (setting("network", "version", 0), 2, "unknown-version"),
    "another format": (setting("format", "exactnda-network"), 2, "unknown-format"),
    "deep nesting": (setting("note", json.loads("[" * 40 + "]" * 40)), 2, "limit"),
}

TEXTS = {
    "a repeated key": (json.dumps(GOOD).replace('"steps": 107', '"steps": 1, "steps": 107'), "repeated-key"),
    "a cut-off file": (json.dumps(GOOD)[:-40], "not-json"),
    "an empty file": ("", "not-json"),
    "a list": ("[]", "wrong-type"),
    "nesting without end": ("[" * 200_000, "limit"),
}


def test_the_uncorrupted_certificate_holds():
    status, words = check(GOOD)
    assert status == 0
    assert "55 units" in words
    assert "107 steps" in words


@pytest.mark.parametrize("name", CORRUPTIONS)
def test_corrupted_certificates(name):
    change, status, error = CORRUPTIONS[name]
    tree = copy.deepcopy(GOOD) | {"verdict": "certified"}
    change(tree)
    found, message = check(tree)
    assert (found, message.split()[1]) == (status, f"[{error}]")


@pytest.mark.parametrize("name", TEXTS)
def test_corrupted_text(name):
    status, message = check(TEXTS[name][0])
    assert (status, message.split()[1]) == (2, f"[{TEXTS[name][1]}]")


@pytest.mark.parametrize(
    ("limit", "value"), [("steps", 106), ("depth", 3), ("megabytes", 0), ("digits", 1), ("symbols", 1)]
)
def test_limits_name_their_flag(limit, value):
    status, message = check(verify("bb5", steps=5000), **{limit: value})
    assert status == 2
    assert f"--max-{limit}" in message


def test_a_small_file_cannot_ask_for_a_huge_proof():
    tree = certificate_to_json(verify("wondered"))
    tree["machine"] |= {"domain": [-5000, 5000], "rules": []}
    assert "--max-cells" in check(tree)[1]


def test_many_components_share_one_limit():
    tree = certificate_to_json(verify("garden-path"))
    tree["machine"]["stages"][0]["components"] *= 200
    assert "--max-cuts" in check(tree)[1]


def _leaves(tree, path=()):
    if isinstance(tree, (dict, list)):
        for key in list(tree)[:12] if isinstance(tree, dict) else range(min(len(tree), 3)):
            yield (*path, key)
            yield from _leaves(tree[key], (*path, key))


@pytest.mark.parametrize("name", ["bb2", "anbncn", "brackets", "wondered", "garden-path"])
def test_any_value_anywhere_gets_a_status_and_never_a_crash(name):
    good = certificate_to_json(verify(name))
    values = st.sampled_from([None, [], {}, "", "_", "a", 0, 1, -1, True, [[]], ["_"], ["a", "a"]])

    @given(st.sampled_from(list(_leaves(good))), values)
    def mangle(path, value):
        tree = copy.deepcopy(good)
        setting(*path, value)(tree)
        assert check(tree)[0] in (0, 1, 2)

    mangle()


def test_it_runs_alone_anywhere(tmp_path):
    shutil.copy(SOURCE, tmp_path)
    harmless = nudged(build_network("bb2"), "b_x[0]", "bias", mpq(1, 10**5000))
    write_certificate(verify("bb2", network=harmless), tmp_path / "good.json")
    write_certificate(verify("bb2", network=nudged(harmless, "c_x", "bias")), tmp_path / "bad.json")
    shutil.copy(SAMPLES / "v1" / "certificate.json", tmp_path / "v1.json")
    for name, status in (("good.json", 0), ("v1.json", 0), ("bad.json", 1), ("missing.json", 2), (".", 2)):
        done = subprocess.run([sys.executable, "-I", "-S", "checker.py", name], cwd=tmp_path, capture_output=True)
        assert done.returncode == status, done
        assert b"Traceback" not in done.stderr


def test_it_is_one_readable_file_of_the_standard_library():
    text = SOURCE.read_text()
    nodes = list(ast.walk(ast.parse(text)))
    imported = {n.module for n in nodes if isinstance(n, ast.ImportFrom)}
    imported |= {alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names}
    assert {name.split(".")[0] for name in imported} <= sys.stdlib_module_names
    definitions = [n for n in nodes if isinstance(n, (ast.FunctionDef, ast.ClassDef))]
    assert [n.name for n in definitions if not ast.get_docstring(n)] == []
    lines = text.splitlines()
    assert 50 * sum(len(line) > 100 for line in lines) < len(lines)


@pytest.mark.parametrize(
    ("name", "encoding", "parts"),
    [
        ("minsky-7-4", "goedel", []),
        ("brackets", "goedel", [7]),
        ("bb2", "cantor", [8]),
        ("bb2", "cylinder", [10]),
        ("garden-path", "goedel", [7, 9, 11]),
    ],
)
def test_the_verdict_names_the_later_parts_that_it_used(name, encoding, parts):
    last_line = check(verify(name, encoding=encoding))[1].splitlines()[-1]
    assert list(map(int, re.findall(r"part (\d+) ", last_line))) == parts


@pytest.mark.parametrize("encoding", ["goedel", "cylinder"])
def test_the_same_input_gives_the_same_bytes_on_either_engine(encoding, tmp_path):
    for engine in ("full", "window"):
        write_certificate(verify("garden-path", "o s", engine=engine, encoding=encoding), tmp_path / engine)
    assert (tmp_path / "full").read_bytes() == (tmp_path / "window").read_bytes()


def test_the_certificates_machine_is_a_native_file():
    assert document_from_tree(GOOD["machine"]).machine == verify("bb4").document.machine
