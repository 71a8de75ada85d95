import csv
import io
import json
import re
import shlex
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest

import exactnda
from exactnda import InputError, report, verify
from exactnda.reports.census import unit_formula
from exactnda.reports.tables.rendering import FORMATS
from exactnda.support.options import ENCODINGS
from tests.helpers import COMMAND, ROOT

CLASSES = ["bb2", "copy-tape", "cpg", "anbn", "anbncn", "brackets", "wondered", "garden-path"]


def test_minsky_has_the_papers_figures(cli):
    code, out, _ = cli("report", "minsky-7-4", "--format", "json", "--steps", 0)
    found = json.loads(out)
    assert (code, found["verdict"], found["version"]) == (0, "certified", exactnda.__version__)
    assert found["units"] == {"total": 259, "MCL": 2, "BSL": 32, "LTL": 224, "bias": 1}
    assert (found["synapses"], found["distinct_weights"], found["h"]) == (1566, 75, "58/7")
    assert Fraction(found["density"]) == Fraction(1566, 259**2)
    assert sum(value["count"] for value in found["values"]) == 1566
    # The largest weight is −79/7, which is −1264/112: eleven bits and a sign.
    assert (found["values"][0]["weight"], found["common_denominator"], found["bits"]) == ("-79/7", "112", 12)
    rows = {row["layer"]: (row["units"], row["filled"]) for row in found["layers"]}
    assert (rows["BSL"], rows["LTL"]) == ((32, "28 + 4"), (224, "2·28·4"))
    assert rows["Siegelmann and Sontag (1995)"] == (886, None)


def test_a_comparison_has_one_row_for_each_machine(cli):
    known = {
        "rogozhin-7-4": (259, 1566),
        "rogozhin-4-6": (321, 2014),
        "rogozhin-2-18": (1353, 9070),
        "neary-woods-15-2": (155, 838),
        "neary-woods-9-3": (195, 1132),
        "neary-woods-6-4": (223, 1342),
        "bb5": (65, 334),
    }
    rows = list(csv.DictReader(io.StringIO(cli("report", *known, "--format", "csv", "--steps", 0).out)))
    assert {row["machine"]: (int(row["units"]), int(row["synapses"])) for row in rows} == known
    assert [rows[-1][key] for key in ("distinct_weights", "h_numerator", "h_denominator")] == ["32", "14", "3"]


def test_the_gait_networks_three_counts_are_explained():
    assert re.search(r"gives 25.*22.*24", report("cpg", only="units").render(), re.DOTALL)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("name", CLASSES)
def test_the_formula_gives_what_is_counted(name, encoding):
    result = verify(name, encoding=encoding, steps=20)
    found = report(result, include="all").to_json()
    for layer, term in unit_formula(result.construction).layers.items():
        assert eval(term.filled.text.replace("·", "*")) == term.value == found["units"][layer]
    assert len(found["weights"]) == found["synapses"]


def test_the_formula_counts_relays(tmp_path):
    text = (ROOT / "exactnda" / "formats" / "catalog" / "garden-path.toml").read_text("utf-8")
    (tmp_path / "m.toml").write_text(re.sub(r'\[\[stages.components]]\nname = "o-s"\n(.+\n)+', "", text), "utf-8")
    (row,) = (row for row in report(tmp_path / "m.toml", steps=0).to_json()["layers"] if row["layer"] == "LTL")
    assert (row["units"], row["filled"]) == (172, "2·4·3 + 2·16·1 + 2·12·4 + 2·3·3 + 2")


def test_numbering_and_branches():
    found = report("cpg", include="numbering,branches", encoding="cantor", steps=0).to_json()
    assert {"side": "state", "role": "state", "symbol": "q3", "gamma": 2, "digit": 4, "base": 7} in found["numbering"]
    rule = {"number": 2, "cell": "q1 ; hi", "rule": "q2 ; ε"}
    assert found["branches"][1] == rule | {"lambda_x": "1", "a_x": "2/7", "lambda_y": "3", "a_y": "-2"}


def test_every_format_has_the_same_weights():
    made = report("bb5", only="values", steps=0)
    expected = [(Fraction(row["weight"]), row["count"]) for row in made.to_json()["values"]]
    latex = re.sub(r"\\frac\{(\d+)\}\{(\d+)\}", r"\1/\2", made.render("latex")).replace("$", "")
    for text, gap in ((made.render(), " +"), (made.render("markdown"), r" \| "), (latex, " +& ")):
        pairs = re.findall(rf"(?m)^[| ]*(-?[\d/]+){gap}(\d+) ", text)
        assert [(Fraction(weight), int(count)) for weight, count in pairs] == expected
    rows = csv.DictReader(io.StringIO(made.render("csv")))
    assert [(Fraction(int(r["numerator"]), int(r["denominator"])), int(r["count"])) for r in rows] == expected
    assert len(expected) == 32


@pytest.mark.parametrize("format", FORMATS)
def test_the_stated_command_gives_the_same_bytes(cli, tmp_path, format):
    options = ["--input", "a b", "--encoding", "cantor", "--until", "y >= 1", "--include", "audit", "--steps", "3"]
    assert cli("report", "anbn", *options, "--format", format, "--output", tmp_path / "out").code == 0
    command = json.loads(cli("report", "anbn", *options, "--format", "json").out)["command"]
    again = subprocess.run([*COMMAND, *shlex.split(command)[1:-1], format], capture_output=True, check=True)
    assert again.stdout == (tmp_path / "out").read_bytes()


def test_the_library_and_the_command_agree(cli):
    made = report("bb2", "cpg", include="units", encoding="cantor", steps=5)
    assert made.render() == cli("report", "bb2", "cpg", "--steps", 5, "--include", "units", "--encoding", "cantor").out
    assert report(verify("bb2")).to_json()["command"] is None
    with pytest.raises(InputError, match="give these options to verify"):
        report(verify("bb2"), encoding="cantor")


def test_a_given_network_is_counted_by_its_own_labels(cli, relabelled):
    code, out, _ = cli("report", "bb2", "--network", relabelled, "--format", "json")
    found = json.loads(out)
    assert (code, found["h"], found["units"]["total"], found["units"]["other"]) == (0, None, 35, 35)
    rows = {row["layer"]: row["units"] for row in found["layers"]}
    assert (rows["(no layer)"], rows["=L8"], rows["formula: LTL"]) == (4, 3, 24)


@pytest.mark.parametrize("command", ["report", "audit"])
def test_a_refuted_network_exits_with_1(cli, faulty, command):
    code, out, _ = cli(command, "bb2", "--network", faulty)
    assert code == 1
    assert "Verdict: refuted" in out


def test_an_undecided_proof_exits_with_3(cli, tmp_path):
    network = exactnda.build_network("garden-path")
    exactnda.write_network(replace(network, stages=()), tmp_path / "n")
    code, out, _ = cli("report", "garden-path", "--network", tmp_path / "n", "--budget", 0)
    assert code == 3
    assert "Verdict: undecided" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["report", "bb2", "--format", "docx"], "choose from text, markdown, latex, csv, json"),
        (["report", "bb2", "--include", "gamma"], "numbering, branches, weights"),
        (["report", "bb2", "--fragment", "--format", "csv"], "--fragment goes with --format latex"),
        (["report", "bb2", "bb3", "--network", "n.json"], "one machine"),
        (["report", "bb2", "no-such-machine"], "no such file"),
        (["audit", "bb2", "--format", "docx"], "choose from text"),
        (["export", "bb2", "--format", "docx"], "choose from json, csv, npz, onnx, rnn, smt2, coq"),
        (["plot", "bb2", "--kind", "pie"], "choose from plane, cells, weights"),
        (["plot", "bb2", "--kind", "erp"], "garden-path"),
        (["plot", "cpg", "--kind", "gait", "--encoding", "cantor"], "Gödel network"),
        (["plot", "cpg", "--steps", "all"], "needs a number"),
        (["plot", "copy-tape", "--kind", "cells"], "two sides"),
    ],
)
def test_bad_input_leaves_the_output_as_it_was(cli, tmp_path, arguments, message):
    (tmp_path / "old.pdf").write_text("before")
    code, out, err = cli(*arguments, "--output", tmp_path / "old.pdf")
    assert (code, out, (tmp_path / "old.pdf").read_text()) == (2, "", "before")
    assert message in err


@pytest.mark.parametrize("command", ["report", "audit", "plot", "export"])
def test_an_unwritable_path_is_reported_before_the_machine_is_read(cli, tmp_path, command):
    code, _, err = cli(command, "no-such-machine", "--output", tmp_path / "missing" / "out.pdf")
    assert code == 2
    assert "cannot be written" in err


def test_a_report_loads_no_heavy_library():
    script = "import sys, exactnda; exactnda.report('bb2').render('latex'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "matplotlib", "sympy", "numba", "rich"}.intersection(loaded)


def test_the_readme_table_is_current():
    readme = (ROOT / "README.md").read_text("utf-8")
    table = report("minsky-7-4", only="units").render("markdown")
    assert f"<!-- report -->\n{table}<!-- /report -->" in readme, "run tools/readme-assets"
