import inspect
import textwrap

import pytest
from sympy import symbols, sympify

from exactnda.network import encoding, nda, paper
from proofs import lemmas
from proofs.__main__ import main
from proofs.claims import Claim
from proofs.lemmas import LEMMAS


@pytest.mark.parametrize("lemma", LEMMAS, ids=lambda lemma: lemma.__name__)
def test_each_lemma_is_proved_and_its_false_variant_is_not(lemma):
    assert all(claim.is_proved() for claim in lemma(False))
    false = next(claim for claim in lemma(True) if not claim.is_proved())
    assert false.counterexample() is not None


@pytest.mark.parametrize("lemma", LEMMAS, ids=lambda lemma: lemma.__name__)
def test_no_claim_is_settled_as_soon_as_it_is_written(lemma):
    claims = list(lemma(False))
    assert claims
    assert all(sympify(claim.expression).free_symbols for claim in claims)


@pytest.mark.parametrize(
    ("owner", "name", "right", "wrong", "lemma"),
    [
        (encoding.Encoding, "_interval", "numbers[position] * scale", "numbers[position]", lemmas.words_compose),
        (encoding.Encoding, "base", "self.spread * ", "", lemmas.cells_are_apart),
        (nda, "_pop_then_push", "base - number", "base + number", lemmas.branch_pops_and_pushes),
        (nda.Affine, "then", "other.slope * self.offset", "self.offset", lemmas.branches_compose),
        (paper.PaperBuilder, "switches", "ONE, -edge", "ONE, edge", lemmas.one_step),
        (paper.PaperBuilder, "switches", "2 / gap", "1 / gap", lemmas.two_ramps),
        (paper.PaperBuilder, "switches", "mpq(1, 2)", "mpq(2, 3)", lemmas.own_cell_steps),
        (paper, "_gate_weight", "slope + offset for", "offset for", lemmas.other_cells_are_silent),
        (paper.PaperBuilder, "gate", "(i + 1, -1)", "(i + 1, 0)", lemmas.other_cells_are_silent),
        (paper.PaperBuilder, "table", "affine.offset - h", "affine.offset", lemmas.own_cell_steps),
    ],
)
def test_a_wrong_formula_in_the_code_is_caught(monkeypatch, owner, name, right, wrong, lemma):
    function = inspect.unwrap(getattr(owner, name))
    source = textwrap.dedent(inspect.getsource(function))
    assert right in source
    planted = {}
    exec("from __future__ import annotations\n" + source.replace(right, wrong), function.__globals__, planted)
    monkeypatch.setattr(owner, name, planted[name])
    assert not all(claim.is_proved() for claim in lemma(False))


def test_signs_are_not_taken_for_granted():
    x, free = symbols("x", nonnegative=True), symbols("free")
    assert Claim(x, ">=").is_proved()
    assert not any(
        claim.is_proved() for claim in (Claim(x, ">"), Claim(free, ">="), Claim(1 / x, ">"), Claim(x - 1, ">="))
    )


def test_the_command_fails_on_a_false_lemma(monkeypatch, capsys):
    monkeypatch.setattr("proofs.__main__.check_theorems", lambda: True)
    monkeypatch.setattr("proofs.__main__.LEMMAS", [lemmas.one_step])
    assert main() == 0
    monkeypatch.setattr("proofs.__main__.LEMMAS", [lambda wrong: lemmas.one_step(True)])
    assert main() == 1
    assert "NOT PROVED" in capsys.readouterr().out
