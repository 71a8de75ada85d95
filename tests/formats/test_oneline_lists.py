"""One-line tables as lists of busy beavers have them: with dots for a missing rule, or figures after the table."""

import json

import pytest

from exactnda import load
from tests.formats.writing import read


@pytest.mark.parametrize("line", ["1RB 1LB  1LA ...", "1RB1LB_1LA...", "1RB1LB_1LA… 5 4"])
def test_dots_are_a_missing_rule(line):
    assert load(line).machine == read(line).machine == load("1RB1LB_1LA---").machine


@pytest.mark.parametrize("figures", ["2 3", "47,176,870"])
def test_figures_after_the_table_are_noted(figures):
    document = read(f"1RB1LB_1LA1RZ {figures}")
    assert document.machine == load("1RB1LB_1LA1RZ").machine
    assert document.assumptions == (f'"{figures}" after the table is not checked',)


def test_a_batch_reads_both(cli, tmp_path):
    (tmp_path / "list.txt").write_text("1RB 1LB  1LA ...\n1RB1LB_1LA1RZ 2 3\n")
    done = cli("batch", tmp_path / "list.txt", "--engine", "full")
    assert [json.loads(line)["replay"]["steps"] for line in done.out.splitlines()] == [5, 6]
