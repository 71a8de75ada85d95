from itertools import product

import pytest
from matplotlib.colors import to_hex

from exactnda import plot
from exactnda.reports.figures import plane
from tests.reports.figures import reading
from tests.reports.figures.reading import key_colours, place, rectangles
from tests.reports.figures.reference import BB2, interval, table

pytestmark = reading.NO_WARNINGS


@pytest.fixture(scope="module", params=["goedel", "cantor", "cylinder"])
def beaver(request):
    """An encoding, and the figure of the two-state busy beaver in it."""
    return request.param, plot(BB2, "cells", encoding=request.param)


def branches(encoding):
    """By its number in the branch table, each cell with a rule: its state, its rectangle and that of its image."""

    def rectangle(left, right):
        return place(*interval(left, "01", "ABZ", encoding), *interval(right, "01", None, encoding))

    found = {}
    for number, (state, behind, read) in enumerate(product("AB", "01", "01"), start=1):
        write, move, after = table(BB2)[state, read]
        image = rectangle(after + write + behind, "") if move == "R" else rectangle(after, behind + write)
        found[number] = {"state": state, "cell": rectangle(state + behind, read), "image": image}
    return found


def painted(drawn, panel):
    """Each filled rectangle, with the name that the key gives to its colour, in the order of painting."""
    (collection,) = drawn.figure.axes[panel].collections
    names, filled = key_colours(drawn), []
    for rectangle, face in zip(rectangles(collection), collection.get_facecolors(), strict=True):
        if face[3]:
            assert face[3] == 1, "a blended colour is not in the key"
            filled.append((rectangle, names[to_hex(face)]))
    return filled


@pytest.mark.parametrize(("panel", "part", "title"), [(0, "cell", "(a) cells"), (1, "image", "(b) images under Φ")])
def test_each_cell_and_its_image_have_the_colour_of_the_state_before(beaver, panel, part, title):
    encoding, drawn = beaver
    assert drawn.figure.axes[panel].get_title("left") == title
    assert drawn.figure.legends[0].get_title().get_text() == "state before the step"
    assert sorted(painted(drawn, panel)) == sorted((each[part], each["state"]) for each in branches(encoding).values())
    assert "Thinned" not in drawn.caption


def test_the_cells_are_on_the_left_and_both_squares_have_true_axes(beaver):
    _, drawn = beaver
    before, after = drawn.figure.axes
    assert before.get_position().x1 < after.get_position().x0
    assert (before.get_xlabel(), after.get_xlabel(), before.get_ylabel()) == ("x (left)", "x (left)", "y (right)")
    for axes in (before, after):
        assert axes.get_xlim() == axes.get_ylim() == (0, 1)
        reading.assert_true_scale(axes.xaxis)
        reading.assert_true_scale(axes.yaxis)


@pytest.mark.parametrize(("panel", "part"), [(0, "cell"), (1, "image")])
def test_a_number_stands_where_its_own_rectangle_shows(beaver, panel, part):
    encoding, drawn = beaver
    expected, texts = branches(encoding), drawn.figure.axes[panel].texts
    shapes = [rectangle for rectangle, _ in painted(drawn, panel)]
    for text in texts:
        x, y = text.get_position()
        under = [(left, right, low, high) for left, right, low, high in shapes if left < x < right and low < y < high]
        assert under[-1] == expected[int(text.get_text())][part]
    # Under Cantor's encoding, the images of the four moves to the right are too thin for a number.
    assert len(texts) == (4 if (encoding, part) == ("cantor", "image") else 8)


def test_a_smaller_image_lies_on_a_larger_one():
    # The rules of this pushdown automaton push and pop, so their images differ in size.
    areas = [(right - left) * (top - bottom) for (left, right, bottom, top), _ in painted(plot("anbn", "cells"), 1)]
    areas = [round(area, 4) for area in areas]
    assert areas[0] > areas[-1]
    assert areas == sorted(areas, reverse=True)


def test_cells_with_the_same_image_share_it_in_stripes():
    drawn = plot("even-ones", "cells")
    # Each state is reached from both states, and the symbol that was read is gone. Cells 1 and 4 have no rule.
    assert sorted(painted(drawn, 1)) == [
        ((0, 0.5, 0, 0.5), "even"),
        ((0, 0.5, 0.5, 1), "odd"),
        ((0.5, 1, 0, 0.5), "even"),
        ((0.5, 1, 0.5, 1), "odd"),
    ]
    numbers = {text.get_text(): place(*text.get_position()) for text in drawn.figure.axes[1].texts}
    assert numbers == {"2": (0.25, 0.25), "6": (0.25, 0.75), "3": (0.75, 0.25), "5": (0.75, 0.75)}


def test_neighbouring_states_share_a_colour_if_they_are_many(ring):
    drawn = plot(ring, "cells")
    groups = [f"q{first} to q{min(first + 6, 54)}" for first in range(0, 55, 7)]
    assert list(reading.key(drawn)) == groups
    assert sorted(painted(drawn, 0)) == [(place(n / 55, (n + 1) / 55, 0.5, 1), groups[n // 7]) for n in range(55)]


def test_a_thinned_figure_has_the_images_of_the_cells_that_it_shows(monkeypatch):
    monkeypatch.setattr(plane, "MOST_CELLS", 5)
    drawn = plot(BB2, "cells")
    image_of = {each["cell"]: each["image"] for each in branches("goedel").values()}
    shown = painted(drawn, 0)
    assert sorted(painted(drawn, 1)) == sorted((image_of[cell], state) for cell, state in shown)
    assert reading.noted(drawn, "Thinned: # of # cells with a rule") == (len(shown), 8) == (5, 8)
