import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from exactnda import plot, verify
from exactnda.reports.figures import history
from exactnda.reports.figures.canvas import whole_ticks
from tests.reports.figures import reading
from tests.reports.figures.reference import BB2, turing_run

pytestmark = reading.NO_WARNINGS

THREE_SYMBOLS = "1RB2LB1RZ_2LA2RB1LB"


def middles(first, last, count):
    edges = np.linspace(first, last, count + 1)
    return ((edges[:-1] + edges[1:]) / 2).round(7).tolist()


def picture(axes, names):
    """The steps, the cells, and a text for each step, with each colour replaced by its name and blank by a dot."""
    (image,) = axes.images
    left, right, last, first = image.get_extent()
    if image.origin == "lower":
        first, last = last, first
    colours = image.to_rgba(image.get_array())
    texts = ["".join(names[to_hex(colour)] for colour in row).replace("blank", ".") for row in colours]
    steps, cells = middles(first, last, len(colours)), middles(left, right, len(colours[0]))
    reading.assert_true_scale(axes.xaxis, *cells)
    reading.assert_in_view(axes.yaxis, *steps)
    return steps, cells, texts


def written(tape, cells):
    return "".join(tape[cell] for cell in cells).replace("0", ".")


def head_path(axes):
    """Each (cell, step) that is marked."""
    (line,) = axes.lines
    return [tuple(point) for point in line.get_xydata().tolist()]


def test_the_busy_beavers_run_goes_down_the_page():
    drawn = plot(BB2, "tape")
    (axes,) = drawn.figure.axes
    steps, cells, texts = picture(axes, reading.key_colours(drawn))
    assert (steps, cells) == ([0, 1, 2, 3, 4, 5, 6], [-3, -2, -1, 0, 1, 2])
    assert texts == ["......", "...1..", "...11.", "...11.", "..111.", ".1111.", ".1111."]
    assert head_path(axes) == [(0, 0), (1, 1), (0, 2), (-1, 3), (-2, 4), (-1, 5), (0, 6)]
    assert to_hex(axes.lines[0].get_color()) == to_hex(reading.key(drawn)["head"].get_color())
    assert reading.key_colours(drawn)[reading.WHITE] == "blank"
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("cell", "step")
    reading.assert_true_scale(axes.yaxis)
    assert axes.yaxis_inverted()
    assert not axes.xaxis_inverted()
    assert drawn.notes == ()


def test_cells_are_counted_from_the_start_of_the_input():
    drawn = plot(THREE_SYMBOLS, "tape", input="1200", head=2, steps=9)
    run = turing_run(THREE_SYMBOLS, 9, "1200", head=2)
    (axes,) = drawn.figure.axes
    steps, cells, texts = picture(axes, reading.key_colours(drawn))
    assert steps == list(range(10))
    assert texts == [written(tape, cells) for _, _, tape in run]
    assert all(cell in cells for cell, symbol in run[-1][2].items() if symbol != "0")
    assert head_path(axes) == [(head, step) for step, (_, head, _) in enumerate(run)]
    assert drawn.notes == ("The run goes on.",)


def test_each_tape_has_its_own_panel_and_head():
    drawn = plot("copy-tape", "tape", input="10")
    first, second = drawn.figure.axes
    names = reading.key_colours(drawn)
    assert (first.get_xlabel(), second.get_xlabel()) == ("cell of tape 1", "cell of tape 2")
    _, cells, texts = picture(first, names)
    assert (cells[0], texts) == (-1, [".10....", ".10....", ".10....", ".10....", ".100...", ".1001.."])
    assert [cell for cell, _ in head_path(first)] == [0, 1, 2, 2, 3, 4]
    _, cells, texts = picture(second, names)
    assert (cells[0], texts) == (-2, ["......", "..1...", "..10..", "..10..", "..1...", "......"])
    assert [cell for cell, _ in head_path(second)] == [0, 1, 2, 1, 0, -1]


def test_the_head_starts_elsewhere_only_on_the_first_tape():
    drawn = plot("copy-tape", "tape", input="10", head=1, steps=1)
    assert [head_path(axes) for axes in drawn.figure.axes] == [[(1, 0), (2, 1)], [(0, 0), (1, 1)]]


def test_an_endless_input_goes_on_repeating():
    drawn = plot(verify("cpg", "hi", repeat="lo lo hi", steps=2), "tape")
    _, _, texts = picture(drawn.figure.axes[0], reading.key_colours(drawn))
    assert texts == ["hilolohi", "lolohilo", "lohilolo"]


def test_a_stack_and_the_input_begin_with_their_nearest_symbol():
    drawn = plot("anbn", "tape", input="aabb")
    stack, unread = drawn.figure.axes
    names, steps = reading.key_colours(drawn), [0, 1, 2, 3, 4, 5]
    assert (stack.get_xlabel(), unread.get_xlabel()) == ("depth in stack", "depth in input")
    assert picture(stack, names) == (steps, [0, 1, 2, 3], ["Z...", "AZ..", "AAZ.", "AZ..", "Z...", "...."])
    assert picture(unread, names) == (steps, [0, 1, 2, 3, 4], ["aabb.", "abb..", "bb...", "b....", ".....", "....."])
    assert "head" not in reading.key(drawn)


def test_many_symbols_are_named_on_a_colour_bar(monkeypatch):
    monkeypatch.setattr(history, "MOST_NAMED", 1)
    drawn = plot(THREE_SYMBOLS, "tape", steps=9)
    bar = reading.ColourBar(drawn)
    names = {to_hex(bar.colour(position)): symbol for position, symbol in reading.ticks(bar.axis)}
    _, cells, texts = picture(drawn.figure.axes[0], names | reading.key_colours(drawn))
    assert texts == [written(tape, cells) for _, _, tape in turing_run(THREE_SYMBOLS, 9)]
    assert bar.label == "symbol"


def test_a_thinned_run_is_sampled_evenly_from_end_to_end(monkeypatch):
    monkeypatch.setattr(history, "MOST_ROWS", 7)
    monkeypatch.setattr(history, "MOST_COLUMNS", 5)
    drawn = plot(THREE_SYMBOLS, "tape", steps=36)
    (axes,) = drawn.figure.axes
    run, steps = turing_run(THREE_SYMBOLS, 36), range(0, 37, 6)
    left, right, bottom, top = axes.images[0].get_extent()
    assert (top, bottom) == (-0.5, 36.5)
    cells = np.floor(np.linspace(left + 0.5, right - 0.5, 5))
    assert picture(axes, reading.key_colours(drawn))[2] == [written(run[step][2], cells) for step in steps]
    assert head_path(axes) == [(run[step][1], step) for step in steps]
    assert reading.noted(drawn, "Thinned: # of # configurations") == (7, 37)
    assert reading.noted(drawn, "Thinned: # of # cells") == (5, right - left)


def test_a_long_run_is_thinned_to_700_by_700():
    drawn = plot("1RA1RA", "tape", steps=1000)
    (axes,) = drawn.figure.axes
    assert axes.images[0].get_array().shape == (700, 700)
    reading.assert_true_scale(axes.yaxis, 0, 1000)
    assert all(cell == step for cell, step in head_path(axes))
    assert "Thinned: 700 of 1,001 configurations" in " ".join(drawn.figure.texts[-1].get_text().split())


def test_steps_in_the_millions_are_labelled_truly():
    axes = Figure().add_subplot(ylim=(0, 2_000_000))
    whole_ticks(axes.yaxis)
    assert [label for _, label in reading.ticks(axes.yaxis)] == ["0", "500,000", "1 M", "1.5 M", "2 M"]
