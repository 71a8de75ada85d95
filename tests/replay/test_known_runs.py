"""Published figures, from the catalog and from the outside collection."""

from dataclasses import replace

import pytest
from gmpy2 import mpq

from exactnda import load, run_suite, verify
from exactnda.bulk.suite import run_known
from tests.helpers import rows

BOOK_POINT = (mpq("9903520314283043595124495429/34662321099990647697175478272"), mpq(767, 4096))


@pytest.mark.parametrize("engine", ["full", "window"])
def test_minskys_example(engine):
    result = verify("minsky-7-4", "110101110000010011011yyAyyAyy", head=21, engine=engine)
    run = result.replay
    assert (result.verdict, result.units, result.proof.cells) == ("certified", 259, 112)
    assert (run.engine, run.steps, run.outcome, run.state, run.nonblank) == (engine, 1869, "halted", "q3", 16)
    assert run.point == BOOK_POINT
    assert result.network.encoding.decode(run.point) == run.configuration


@pytest.mark.thorough
def test_the_suite_passes_with_the_whole_busy_beaver_run():
    done = list(run_suite())
    assert [(row.name, row.run.name, row.misses) for row in done if row.misses] == []
    assert {47_176_870, 8_836_941} <= {row.result.replay.steps for row in done}
    assert len({(row.result.document.machine.kind) for row in done}) == 6


@pytest.mark.parametrize("figure", ["units", "steps", "nonblank"])
@pytest.mark.parametrize("error", [-1, 1])
def test_the_suite_reports_a_miss(figure, error):
    document = load("bb4")
    known = document.known_runs[0]
    wrong = replace(known, figures={**known.figures, figure: known.figures[figure] + error})
    assert figure in run_known(document, wrong).misses[0]


def _tiers(steps, slow):
    return (int(steps) > 10_000_000) == slow


@pytest.mark.parametrize("slow", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_minsky_runs(corpus, slow):
    table = corpus / "machines" / "minsky_7_4.tsv"
    chosen = [row for row in rows(corpus / "machines" / "minsky_runs.tsv") if _tiers(row["transitions"], slow)]
    assert chosen
    for row in chosen:
        result = verify(table, row["initial_word"], tag=row["tag_system"], steps="all")
        assert ("".join(result.document.input), result.document.head) == (row["tape"], int(row["head"]))
        run = result.replay
        assert (result.verdict, run.steps, run.state) == ("certified", int(row["transitions"]), row["final_state"])
        assert run.nonblank == int(row["nonblank"])
        assert result.tag.result.startswith("H")


@pytest.mark.parametrize(
    ("name", "every", "slow"),
    [("busy_beavers", 1, False), ("halting", 12, False), pytest.param("busy_beavers", 1, True, marks=pytest.mark.slow)],
)
def test_halting_machines(corpus, name, every, slow):
    chosen = [row for row in rows(corpus / "machines" / f"{name}.tsv")[::every] if _tiers(row["steps"], slow)]
    assert chosen
    for row in chosen:
        result = verify(row["machine"], steps="all", engine="window")
        found = (result.verdict, result.replay.outcome, result.replay.steps, result.replay.nonblank)
        assert found == ("certified", "halted", int(row["steps"]), int(row["nonblank"])), row


def test_the_catalogs_tables_are_the_collections(corpus):
    tables = list((corpus / "machines").glob("*_[0-9]*_[0-9]*.tsv"))
    assert len(tables) == 7
    for path in tables:
        ours = load(path.stem.replace("_", "-")).machine
        assert load(path, blank=ours.blank).machine == ours
