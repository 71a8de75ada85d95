import csv
import html
import io
import re
import shutil
import subprocess

import pytest

from exactnda import float_audit, report, verify
from exactnda.reports.tables.model import Sheet, Table
from exactnda.reports.tables.rendering import markdown, text

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def compile_latex(folder, source):
    """The number of pages, after two passes that had nothing to complain of."""
    (folder / "paper.tex").write_text(source, encoding="ascii")
    for _ in range(2):
        done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper.tex"], cwd=folder, capture_output=True)
        log = (folder / "paper.log").read_text("latin-1")
        assert done.returncode == 0, log
        assert re.findall(r"Overfull.*|Missing character.*|Float too large.*", log) == []
    return int(re.search(r"\((\d+) pages?", log)[1])


def manuscript(fragment, options="10pt"):
    packages = r"\usepackage{booktabs,longtable,amsmath,amssymb}"
    return f"\\documentclass[{options}]{{article}}{packages}\\begin{{document}}Text.\n{fragment}\\end{{document}}\n"


@needs_latex
def test_long_tables_with_odd_names_break_across_pages(tmp_path, odd_machine):
    source = report(odd_machine, include="all").render("latex")
    assert compile_latex(tmp_path, source) > 10
    assert r"\_\#\%\&$\$$$\{$$\}$$\backslash$\^{}\~{}" in source
    assert all(glyph in source for glyph in (r"$\square$", r"$\varepsilon$", r"\~{N}and\'{u}", r"\toprule", r"\frac"))


@needs_latex
@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_a_fragment_fits_a_plain_article(tmp_path, odd_machine, size):
    machines = (odd_machine, "garden-path", "bb5", "1RB1LC_1RC1RB_1RD0LE_1LA1LD_1RZ0LA")
    made = report(*machines, include="units,summary,numbering,branches,audit", encoding="cantor", steps=9)
    assert compile_latex(tmp_path, manuscript(made.render("latex", fragment=True), size)) > 10


@needs_latex
def test_a_short_fragment_stands_in_two_columns(tmp_path):
    fragment = report("cpg", "bb2", include="units").render("latex", fragment=True)
    assert compile_latex(tmp_path, manuscript(fragment, "twocolumn")) == 2


@needs_latex
def test_huge_numbers_fit_and_a_refutation_shows(tmp_path, faulty):
    fragment = report("bb2", network=faulty, include="weights").render("latex", fragment=True)
    assert compile_latex(tmp_path, manuscript(fragment)) > 1
    assert re.search(r"(?m)^[^%].*Verdict: refuted", fragment)


def test_names_stay_text_in_a_spreadsheet(odd_machine, odd_names):
    rows = list(csv.DictReader(io.StringIO(report(odd_machine, only="numbering").render("csv"))))
    guarded = {"=1+1": "'=1+1", "1/4": "'1/4"}
    assert [row["symbol"] for row in rows if row["role"] == "state"] == [guarded.get(n, n) for n in odd_names]


def test_no_field_of_a_spreadsheet_is_a_fraction():
    fields = {field for row in csv.reader(io.StringIO(report("bb3", include="all").render("csv"))) for field in row}
    assert {"numerator", "lambda_x_denominator"} <= fields
    assert [field for field in fields if re.fullmatch(r"-?\d+/\d+", field)] == []


def test_names_stay_text_in_markdown(odd_names):
    from markdown_it import MarkdownIt

    names = [*odd_names, "*a*", "_a_", "a_b_c", "`a`", "[a](b)", "&amp;", "~~a~~", "a\\|b", "a\\"]
    sheet = Sheet(
        [Table("t", "m", "Names", {"name": "Name"}, [[n] for n in names], ["1. no list"])], "certified", "exactnda"
    )
    page = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(markdown(sheet))
    assert re.findall("<td>(.*)</td>", page) == [html.escape(name, quote=False) for name in names]
    assert "<p>1. no list</p>" in page


def test_the_terminal_gets_no_control_code_and_straight_columns():
    table = Table("t", "\x1b[2J", "Names", {"name": "Name", "n": "N"}, [["[red]\n", 1], ["中", 1000]])
    lines = text(Sheet([table], "certified", None)).splitlines()
    assert lines[0] == "Names: \\x1b[2J"
    assert lines[4:6] == ["[red]\\n      1", "中       1,000"]


@pytest.mark.parametrize("make", [verify, float_audit, lambda path: report(path, include="all")])
def test_results_show_as_escaped_tables_in_a_notebook(odd_machine, make):
    page = make(odd_machine.rename(odd_machine.with_name("<b>&$.toml")))._repr_html_()
    assert "&lt;b&gt;&amp;<span>$</span>.toml</caption>" in page
    assert "certified" in page
    assert "<b>" not in page
