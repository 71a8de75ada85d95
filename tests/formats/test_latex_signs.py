"""The one table of signs, read in both directions."""

import pytest

from exactnda import InputError
from exactnda.formats.document import Document
from exactnda.formats.typed.markup import from_latex
from exactnda.machines import TuringMachine, TuringRule
from exactnda.support.latex import WRITTEN, escape, sign_of
from tests.formats.writing import read, write_document

# In a paper, the LaTeX of these signs is also how authors write the other text, and is read as that.
LOOK_ALIKES = {
    **dict(zip("ϵϕµ♯−′‘’οΑΒΕΖΗΙΚΜΝΟΡΤΧ", "εφμ#-'`'oABEZHIKMNOPTX", strict=True)),
    "–": "--",
    "—": "---",
    "“": "``",
    "”": "''",
    **{sign: f"_{n}" for n, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{sign: f"^{n}" for n, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
}


def test_every_written_sign_reads_back_from_our_own_tables():
    machine = TuringMachine(tuple(TuringRule(sign, (sign,), (sign,), ("R",), sign) for sign in WRITTEN), "#", "_")
    assert read(write_document(Document(machine), "latex")).machine == machine


def test_every_written_sign_reads_back_from_a_paper():
    again = {sign: from_latex(escape(sign, 10)) for sign in WRITTEN}
    assert {sign: text for sign, text in again.items() if text != sign} == LOOK_ALIKES


@pytest.mark.parametrize(
    ("command", "sign"),
    [(r"\Box", "□"), (r"\downarrow", "↓"), (r"\coloneqq", ":="), (r"\omicron", "ο"), (r"\mine", None)],
)
def test_further_commands_are_read(command, sign):
    assert sign_of(command) == sign


def test_a_sign_that_is_only_read_is_written_as_its_code():
    assert escape("↓", 10) == r"$\langle$U+2193$\rangle$"


def test_a_rule_may_use_any_written_sign():
    (rule,) = read(r"$\delta(p, \sqcup) = (p, \blacksquare, R)$").machine.rules
    assert (rule.read, rule.write) == (("⊔",), ("■",))
    with pytest.raises(InputError, match="is not known"):
        read(r"$\delta(p, \sqcup) = (p, \char345, R)$")
