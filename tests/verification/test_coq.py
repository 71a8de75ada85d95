"""The Coq export: that Coq proves what is true, refuses what is not, and means what Python means."""

import os
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from gmpy2 import mpq

from exactnda import build_network, catalog_names, load, trace, write_network
from exactnda.machines.words import Side
from exactnda.network import nda_to_network, step
from exactnda.network.encoding import Encoding
from exactnda.network.nda import shift_to_nda
from exactnda.verification.coq.data import parse_data, write_data
from exactnda.verification.coq.folder import source
from tests.helpers import ROOT, built, nudged, with_units

needs_coq = pytest.mark.skipif(not shutil.which("coqc"), reason="Coq is not installed")

COVERED = [name for name in catalog_names() if load(name).machine.kind in ("turing", "finite-state", "pushdown")]
HEADER = 'format = "exactnda-machine"\nversion = 1\n'


@pytest.fixture
def export(cli, tmp_path):
    def write(machine, *options):
        folder = tmp_path / "claim"
        done = cli("export", machine, "--format", "coq", "--output", folder, *options)
        assert done.code == 0, done.err
        return folder

    return write


def edit(folder, old, new):
    text = (folder / "Data.v").read_text(encoding="utf-8")
    assert old in text
    (folder / "Data.v").write_text(text.replace(old, new, 1), encoding="utf-8")


def coq(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, shell=len(command) == 1)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_the_statement_is_short_and_holds_no_proof_and_nothing_is_assumed():
    statement = source("Statement.v")
    assert len(statement.splitlines()) <= 300
    assert not re.search(r"\b(Lemma|Theorem|Proof|Qed)\b", statement)
    for path in (ROOT / "proofs").glob("*.v"):
        assert not re.search(r"\b(Admitted|admit|Axiom|Parameter|Conjecture|Unset)\b", path.read_text())


def test_the_same_input_gives_the_same_bytes_and_reads_back(export):
    first = (export("anbncn") / "Data.v").read_bytes()
    assert (export("anbncn") / "Data.v").read_bytes() == first
    values = parse_data(first.decode())
    assert parse_data(write_data(values)) == values


@pytest.mark.thorough
@needs_coq
@pytest.mark.parametrize(
    ("machine", "options", "words"),
    [
        ("minsky-7-4", (), "259 units.*1,869 steps.*: halted"),
        ("minsky-7-4", ("--construction", "compact"), "24 units.*1,869 steps.*: halted"),
        ("bb4", ("--construction", "compact", "--encoding", "cantor"), "Cantor.*107 steps"),
        ("anbncn", ("--encoding", "cantor"), ": accepted"),
        ("bb3", ("--encoding", "dyadic"), "Dyadic.*: halted"),
        ("anbn", ("--construction", "compact", "--encoding", "dyadic"), "Dyadic.*: accepted"),
        ("even-ones", ("--input", "1", "--push", "3:input:0"), "1 step.*rejected.*1 step.*rejected"),
        ("cpg", ("--steps", 5), "endless.*5 steps.*: running"),
    ],
)
def test_coq_proves(machine, options, words, export, cli):
    done = cli("check", export(machine, *options))
    assert (done.code, done.out.startswith("PROVED")) == (0, True), done
    assert re.search(words, done.out, re.DOTALL)
    assert "derivation" not in done.out


@needs_coq
@pytest.mark.slow
@pytest.mark.parametrize("construction", ["paper", "compact"])
@pytest.mark.parametrize("encoding", ["goedel", "dyadic"])
@pytest.mark.parametrize("name", COVERED)
def test_coq_proves_the_catalog(name, encoding, construction, export, cli):
    assert cli("check", export(name, "--construction", construction, "--encoding", encoding, "--steps", 2000)).code == 0


@needs_coq
@pytest.mark.slow
def test_coq_proves_the_busy_beavers_whole_run(export, cli):
    assert "47,176,870 steps" in cli("check", export("bb5", "--steps", "all")).out


@needs_coq
@pytest.mark.slow
def test_coqchk_accepts_minsky(export):
    folder = export("minsky-7-4")
    coq(folder, "coq_makefile -f _CoqProject -o Makefile && make")
    assert "Axioms: <none>" in coq(folder, "coqchk", "-o", "-silent", "-Q", ".", "ExactNDA", "ExactNDA.Claim")


@needs_coq
def test_the_folder_builds_alone_and_the_statement_computes_what_python_does(export):
    names = ["copy-tape", "anbncn", "bb4"]
    for name, encoding in zip(names, ["goedel", "goedel", "dyadic"], strict=True):
        folder = export(name, "--construction", "compact", "--encoding", encoding)
        if name == names[0]:
            assert coq(folder, "coq_makefile -f _CoqProject -o Makefile && make").count("Closed under the global") == 2
        shots, _ = trace(name, steps=8, construction="compact", encoding=encoding)
        network = build_network(name, construction="compact", encoding=encoding)
        off_the_encoding = tuple(mpq(1, 7 + k) for k in range(len(network.state)))

        def point(values):
            return "[" + "; ".join(f"{x.numerator} # {x.denominator}" for x in values) + "]%Q"

        examples = [f"map Qred (pass the_network {point(off_the_encoding)}) = {point(step(network, off_the_encoding))}"]
        for shot in shots:
            later = f"(N.iter {shot.step} (step_or_stay the_machine) (origin r))"
            examples.append(f"map (fun r => map Qred (psi the_encoding {later})) the_runs = [{point(shot.shift)}]")
        text = (folder / "Data.v").read_text(encoding="utf-8")
        text += "".join(f"Goal {example}. Proof. vm_compute. reflexivity. Qed.\n" for example in examples)
        (folder / "Examples.v").write_text(text, encoding="utf-8")
        coq(folder, "coqc", "-Q", ".", "ExactNDA", "Examples.v")


@needs_coq
@pytest.mark.parametrize(
    ("construction", "target"),
    [("paper", name) for name in ("b_y[1]", "t_x[0,0]", "c_y")] + [("compact", "read.bit0"), ("compact", "left_x")],
)
def test_a_weight_off_by_a_hair_is_not_proved(construction, target, export, cli, tmp_path):
    write_network(nudged(build_network("bb2", construction=construction), target, "bias"), tmp_path / "network.json")
    done = cli("check", export("bb2", "--network", tmp_path / "network.json"))
    assert (done.code, done.out.startswith("not proved")) == (1, True)
    assert "simulation" in done.out
    assert "takes the machine's steps" in done.out
    assert "exactnda verify" in done.out


@needs_coq
@pytest.mark.parametrize("construction", ["paper", "compact"])
def test_a_faulty_dyadic_network_is_not_proved(construction, export, cli, tmp_path):
    network = build_network("even-ones", encoding="dyadic", construction=construction)
    write_network(nudged(network, network.state[1], "bias"), tmp_path / "network.json")
    assert cli("check", export("even-ones", "--network", tmp_path / "network.json")).code == 1


@needs_coq
@pytest.mark.parametrize(
    ("activation", "added", "code"),
    [("linear", 1, 0), ("linear", 0, 1), pytest.param("ramp", 0, 0, marks=pytest.mark.slow)],
)
def test_a_linear_unit_may_be_negative(activation, added, code, export, cli, tmp_path):
    # The last layer is linear too. Its x also gets activation(−y) + added·y, which must be 0.
    network = with_units(build_network("bb2", encoding="dyadic"), 0, ("minus", activation, {"c_y": -1}))
    network = nudged(nudged(network, "c_x", "minus", 1), "c_x", "c_y", added)
    units = (own._replace(activation="linear") if n in network.state else own for n, own in enumerate(network.units))
    write_network(replace(network, units=tuple(units)), tmp_path / "network.json")
    assert cli("check", export("bb2", "--network", tmp_path / "network.json")).code == code


@needs_coq
@pytest.mark.parametrize(
    ("old", "new", "theorem"),
    [
        ("Rule 0 [0] [(1, Right)]", "Rule 0 [0] [(1, Left)]", "simulation"),
        ("[[0; 1]; [0; 1]]", "[[0]; [0]]", "simulation"),
        (") 6 (At", ") 7 (At", "runs"),
        (") 6 (At", ") 5 (At", "runs"),
        ("[1; 1]]) Halted", "[1]]) Halted", "runs"),
        (") Halted", ") Accepted", "runs"),
    ],
)
def test_a_changed_rule_encoding_or_run_is_not_proved(old, new, theorem, export, cli):
    folder = export("bb2")
    edit(folder, old, new)
    done = cli("check", folder)
    assert (done.code, f"theorem {theorem}" in done.out) == (1, True)


@needs_coq
def test_another_numbering_a_derived_machine_and_awkward_names(export, cli, tmp_path):
    construction = built("bb2-3")
    left, right = construction.encoding.sides
    encoding = Encoding("goedel", (Side((left.head[0][::-1],), left.tail), replace(right, tail=("0", "2", "1"))))
    write_network(nda_to_network(shift_to_nda(construction.shift, encoding)), tmp_path / "network.json")
    assert cli("check", export("bb2-3", "--network", tmp_path / "network.json")).code == 0
    rules = """[["*)", '"', "*)"], ["*)", '"', "(*\\n"]]"""
    (tmp_path / "m.toml").write_text(f'{HEADER}class = "finite-state"\nstart = "*)"\nrules = {rules}\n')
    folder = export(tmp_path / "m.toml", "--determinize")
    assert "Coq did not see the derivation" in cli("check", folder).out
    coq(folder, "coqc -Q . ExactNDA Statement.v && coqc -Q . ExactNDA Data.v")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Definition is_derived", "Axiom anything : False.\nDefinition is_derived", 'line .*expected "Definition"'),
        ("Halted].", 'Halted].\nRedirect "x" Print nat.', "the end of the file"),
        ('"1"]].', '"1"]].\nAxiom anything : False.', "the end of the file"),
        ("Machine 3", "Machine 0", "all of its states"),
        ("Machine 3 [2; 2]", "Machine 3 [1; 1]", "rule 1"),
        ("Machine 3 [2; 2]", "Machine 3 []", "two sides"),
        ("Machine 3", "Machine (S 2)", "type nat"),
        ("Machine 3", "Machine 99999", "above 5,000"),
        ("Unit 4 ", "Unit 3 ", "same number"),
        ("(1 # 1)", "(1 # 0)", "denominator"),
        ("(* States", '(* " *) (* States', "quotation mark"),
        ('"1"]].', '"1"]]. (* (* *)', "does not end"),
        ("Machine 3", "Machine " + "(" * 100, "brackets deep"),
        ("Encoding Goedel", "Encoding the_machine", "type scheme"),
    ],
)
def test_a_folder_that_holds_more_than_data_is_malformed(old, new, message, export, cli):
    folder = export("bb2")
    edit(folder, old, new)
    done = cli("check", folder)
    assert (done.code, bool(re.search(f"Data.v.*{message}", done.err))) == (2, True), done.err


def test_without_coq_or_data(export, cli, monkeypatch, tmp_path):
    folder = export("bb2")
    monkeypatch.setenv("PATH", os.devnull)
    assert "apt-get install coq" in cli("check", folder).err
    assert (cli("check", folder).code, cli("check", tmp_path).code) == (2, 2)


@needs_coq
def test_running_out_of_time_is_undecided(export, cli):
    assert cli("check", export("bb2"), "--max-seconds", 0).code == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("brackets",), "not the class grammar"),
        (("bb2", "--encoding", "cylinder"), "lacks the cylinder"),
        (("rogozhin-2-18", "--max-seconds", 1), "--max-seconds"),
    ],
)
def test_refusals_leave_no_folder(arguments, message, cli, tmp_path):
    done = cli("export", *arguments, "--format", "coq", "--output", tmp_path / "claim")
    assert (done.code, message in done.err, (tmp_path / "claim").exists()) == (2, True, False)


def test_a_folder_of_other_files_is_left_alone(cli, tmp_path):
    (tmp_path / "Data.v").write_text("mine")
    assert "holds other files" in cli("export", "bb2", "--format", "coq", "--output", tmp_path).err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
