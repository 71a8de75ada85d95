import ast
import copy
import functools
import operator
import re
import shutil
import subprocess
import sys

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from exactnda import build_network, verify, write_certificate
from exactnda.formats.native import document_from_tree
from exactnda.verification.certificate import certificate_to_json
from tests.checker.test_guards import setting
from tests.helpers import ROOT, SAMPLES, check, nudged

SOURCE = ROOT / "exactnda" / "checker.py"
GOOD = certificate_to_json(verify("bb4"))


def test_the_uncorrupted_certificate_holds():
    status, words = check(GOOD)
    assert status == 0
    assert "55 units" in words
    assert "107 steps" in words


@pytest.mark.parametrize(
    ("limit", "value"), [("steps", 106), ("depth", 3), ("megabytes", 0), ("digits", 1), ("symbols", 1)]
)
def test_limits_name_their_flag(limit, value):
    status, message = check(verify("bb5", steps=5000), **{limit: value})
    assert status == 2
    assert f"--max-{limit}" in message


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
        ("bb2", "dyadic", [8]),
        ("bb2", "cylinder", [10]),
        ("garden-path", "goedel", [7, 11]),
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


def test_every_key_that_is_added_anywhere_is_refused():
    for good in map(certificate_to_json, map(verify, ["bb2", "anbncn", "cpg", "brackets", "wondered", "garden-path"])):
        for path in [(), *_leaves(good)]:
            tree = copy.deepcopy(good)
            place = functools.reduce(operator.getitem, path, tree)
            if isinstance(place, dict):
                place["head_room"] = []
                assert "[unknown-key]" in check(tree)[1], path
