import pytest

pytest.register_assert_rewrite("tests.reports.figures.reading")


@pytest.fixture
def ring(tmp_path):
    """An automaton that goes round 55 states, one for each `a`."""
    path = tmp_path / "ring.txt"
    path.write_text("start: q0\naccept: q1\n" + "".join(f"q{n}, a -> q{(n + 1) % 55}\n" for n in range(55)))
    return path
