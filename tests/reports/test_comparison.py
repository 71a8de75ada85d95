"""The comparison table, as an author uses it."""

import pytest

from exactnda import InputError, report

MACHINES = ("minsky-7-4", "neary-woods-6-4")


def test_it_has_states_symbols_a_label_and_the_caveat():
    result = report(*MACHINES, steps=0)
    assert [(row["states"], row["symbols"]) for row in result.tables()[0].records()] == [(7, 4), (6, 4)]
    latex = result.render("latex", fragment=True)
    assert r"\label{tab:comparison}" in latex
    assert "neary-woods-6-4: Its table is only partly confirmed" in latex
    assert (latex.count(r"\begin{tabular*}"), "allowbreak" in latex, r"\begin{longtable}" in latex) == (1, False, False)


def test_the_authors_words_stay_text(cli):
    words = ["--caption", "A & B", "--label", "tab:mine", "--name", r"\N", "--name", "50%"]
    latex = cli("report", "bb2", "bb3", *words, "--fragment").out
    assert r"\caption{A \& B}\label{tab:mine}" in latex
    assert (r"$\backslash$N " in latex, r"50\% " in latex, "--label tab:mine" in latex) == (True, True, True)


@pytest.mark.parametrize(("options", "cause"), [({"label": "a}b"}, "--label"), ({"names": ["one"]}, "2 times, not 1")])
def test_unfit_words_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        report("bb2", "bb3", **options)
