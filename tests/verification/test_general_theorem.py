"""The theorem for all machines: that Coq proves it, that it is not empty, and that it is about exactnda's networks."""

import re
import shutil
import subprocess

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

import exactnda
from exactnda.machines import AutomatonRule, FiniteStateMachine, PushdownAutomaton
from exactnda.verification.coq.proving import compiler
from proofs import library
from proofs.__main__ import check_theorems
from tests.strategies import automata, turing_machines

needs_coq = pytest.mark.skipif(compiler() is None, reason="Coq is not installed")

SCHEMES = {"goedel": "Goedel", "cantor": "Cantor", "dyadic": "Dyadic"}
PREAMBLE = """From Coq Require Import List NArith QArith.
From ExactNDA Require Import Statement Construction General.
Import ListNotations.
Local Open Scope nat_scope.
"""
TIE = """
Goal well_formed the_machine. Proof. apply well_formed_checked; vm_compute; reflexivity. Qed.
Goal encoding_under {0} the_machine = the_encoding. Proof. vm_compute; reflexivity. Qed.
Goal build_under {0} the_machine = the_network. Proof. vm_cast_no_check (eq_refl the_network). Qed.
"""


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    library.build(folder)
    return folder


def exported(machine, encoding, folder):
    """The definitions of the machine, its encoding and its network, as `export` writes them."""
    exactnda.export(machine, folder / "claim", format="coq", encoding=encoding, steps=0, max_seconds=10**9)
    text = re.sub(r"\(\*.*?\*\)", "", (folder / "claim" / "Data.v").read_text("utf-8"))
    return "".join(re.findall(r"(?s)Definition the_(?:machine|encoding|network) .*?\.\n", text))


def confirm(folder, claims):
    modules = (f"Module M{n}.\n{claim}End M{n}.\n" for n, claim in enumerate(claims))
    library.compile_text(folder, "Tie.v", PREAMBLE + "".join(modules))


def confirm_ties(folder, cases):
    confirm(
        folder, [exported(machine, encoding, folder) + TIE.format(SCHEMES[encoding]) for machine, encoding in cases]
    )


def catalog():
    kinds = ("turing", "finite-state", "pushdown")
    return [name for name in exactnda.catalog_names() if exactnda.load(name).machine.kind in kinds]


def test_the_construction_holds_no_proof_and_no_file_is_left_out():
    assert not re.search(r"\b(Lemma|Theorem|Proof|Qed)\b", (library.SOURCES / "Construction.v").read_text("utf-8"))
    assert {path.name for path in library.SOURCES.glob("*.v")} == {*library.file_names(), "Claim.v"}


@needs_coq
@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("Theorem t : True. Proof. exact I. Qed.", "A.t +proved by Coq"),
        ("Axiom all : False.\nTheorem t : 0 = 1. Proof. destruct all. Qed.", "A.t +NOT PROVED.*all : False"),
        ("Theorem t : 0 = 1. Proof. reflexivity. Qed.", "NOT PROVED. Coq says"),
    ],
)
def test_an_axiom_or_a_faulty_proof_is_no_proof(tmp_path, capsys, text, verdict):
    (tmp_path / "_CoqProject").write_text("A.v")
    (tmp_path / "A.v").write_text(text)
    assert check_theorems(tmp_path) == ("NOT" not in verdict)
    assert re.search(verdict, capsys.readouterr().out, re.DOTALL)


def test_without_coq_the_theorems_are_said_to_be_unchecked(monkeypatch, capsys):
    monkeypatch.setenv("PATH", "")
    check_theorems()
    assert "NOT CHECKED" in capsys.readouterr().out


@needs_coq
@pytest.mark.thorough
def test_the_theorems_are_closed_and_say_what_the_manual_says(compiled):
    found = library.assumptions(compiled, library.file_names())
    assert {"General.construction_correct", "General.half_the_gate_weight_fails"} <= found.keys()
    assert set(found.values()) == {library.CLOSED}
    manual = (library.SOURCES / "README.md").read_text("utf-8")
    statements = re.findall(r"(?ms)^Theorem (\w+) :(.*?)\.$", manual)
    assert len(statements) >= 2
    confirm(compiled, [f"Check ({name} : {statement}).\n" for name, statement in statements])


@needs_coq
@pytest.mark.thorough
@pytest.mark.parametrize("encoding", SCHEMES)
def test_build_is_the_exported_network_of_each_catalog_machine(compiled, encoding):
    confirm_ties(compiled, [(name, encoding) for name in catalog()])


@needs_coq
@pytest.mark.thorough
def test_build_is_the_exported_network_of_random_machines(compiled):
    machines = [
        PushdownAutomaton([AutomatonRule("p", "a", "q", pop="X Y", push="Y")], "p", stacks=("X Y",)),
        FiniteStateMachine([("p", "a b", "q")], "p", accept="q"),
        FiniteStateMachine([], "p"),
        PushdownAutomaton([], "p", stacks=((), ())),
    ]
    classes = turing_machines(4, 4), turing_machines(2, 2, tapes=2), automata(), automata(1), automata(2, longest=1)

    @settings(max_examples=10, derandomize=True, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    @given(st.tuples(*classes))
    def draw(one_of_each):
        machines.extend(one_of_each)

    draw()
    confirm_ties(compiled, [(machine, encoding) for machine in machines for encoding in SCHEMES])


@needs_coq
@pytest.mark.thorough
def test_the_instance_is_the_catalogs_machine_and_the_tie_can_fail(compiled):
    minsky, beaver = (exported(name, "goedel", compiled) for name in ("minsky-7-4", "bb2"))
    confirm(compiled, [minsky + "Goal the_machine = minsky. Proof. reflexivity. Qed.\n"])
    for old, new in (("(1 # 1)", "(2 # 1)"), ("Left", "Right"), ("Rule 0 [1]", "Rule 0 [0]")):
        assert old in beaver
        with pytest.raises(library.CoqError, match=r"Unable to unify|has type"):
            confirm(compiled, [beaver.replace(old, new, 1) + TIE.format("Goedel")])


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("coqchk"), reason="coqchk is not installed")
def test_the_independent_kernel_accepts_the_library(compiled):
    command = ["coqchk", "-o", "-silent", "-Q", ".", "ExactNDA", "ExactNDA.General"]
    done = subprocess.run(command, cwd=compiled, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Axioms: <none>" in done.stdout + done.stderr
