from fractions import Fraction

import numpy as np
import pytest

from exactnda import build_network, plot
from exactnda.reports.figures import curves
from tests.reports.figures import reading
from tests.reports.figures.reference import after_step, layer, network_run

pytestmark = reading.NO_WARNINGS

MACHINE, ENCODING, STEPS = "bb4", "cantor", 65
FORMATS = {"float16": np.float16, "float32": np.float32, "float64": np.float64}
LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


@pytest.fixture(scope="module")
def beaver():
    return plot(MACHINE, "error", encoding=ENCODING, steps=STEPS)


@pytest.fixture(scope="module")
def float_runs():
    """For each format, its error at each step, and the step at which it chooses a wrong cell and ends, if any."""
    network = build_network(MACHINE, encoding=ENCODING)
    exact = network_run(network, (0, 0), STEPS)

    def follow(kind):
        point, errors = (0, 0), [0]
        for step in range(1, STEPS + 1):
            values = after_step(network, point, kind)
            point = [values[n] for n in network.state]
            errors.append(max(abs(Fraction(float(values[n])) - exact[step][n]) for n in network.state))
            if any((values[n] > 0) != (exact[step][n] > 0) for n in layer(network, "BSL")):
                return np.array(errors, float), step
        return np.array(errors, float), None

    return {name: follow(kind) for name, kind in FORMATS.items()}


def errors_at(axes, heights):
    """Read heights against the powers of ten on the axis. A gap is an error of 0."""
    positions, labels = zip(*reading.ticks(axes.yaxis), strict=True)
    assert all(label.startswith("10") for label in labels)
    powers = [int(label.removeprefix("10").translate(LOWERED)) for label in labels]
    scale = np.polynomial.Polynomial.fit(positions, powers, 1)
    assert scale(np.array(positions)) == pytest.approx(powers, abs=1e-9)
    reading.assert_in_view(axes.yaxis, *heights[~np.isnan(heights)])
    return np.nan_to_num(10 ** scale(heights))


def curve(drawn, name):
    axes = drawn.figure.axes[0]
    steps, heights = reading.line_for(axes, reading.key(drawn)[name]).get_xydata().T
    reading.assert_true_scale(axes.xaxis, *steps)
    return list(steps), errors_at(axes, heights)


@pytest.mark.parametrize("name", FORMATS)
def test_each_curve_is_the_error_of_its_format(beaver, float_runs, name):
    expected, _ = float_runs[name]
    steps, errors = curve(beaver, name)
    assert steps == list(range(len(expected)))
    np.testing.assert_allclose(errors, expected, rtol=1e-6)


def test_the_axes_are_named_and_errors_grow_upwards(beaver):
    axes = beaver.figure.axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("step", "largest error of a coordinate")
    bottom, top = errors_at(axes, np.array(axes.get_ylim()))
    assert bottom < top
    assert not axes.texts
    assert "Exact throughout" not in beaver.caption


def test_a_cross_of_the_curves_colour_marks_the_first_wrong_cell(beaver, float_runs):
    axes = beaver.figure.axes[0]
    names = {handle.get_color(): name for name, handle in reading.key(beaver).items()}
    crosses = {
        names[line.get_color()]: (*line.get_xdata(), *errors_at(axes, line.get_xydata()[:, 1]))
        for line in axes.lines
        if line.get_marker() == "x"
    }
    expected = {name: (step, pytest.approx(errors[step])) for name, (errors, step) in float_runs.items() if step}
    assert crosses == expected
    assert list(crosses) == ["float16", "float32"]


def test_a_thinned_curve_has_the_largest_error_of_each_stretch(monkeypatch, float_runs):
    monkeypatch.setattr(curves, "MOST_POINTS", 22)
    drawn = plot(MACHINE, "error", encoding=ENCODING, steps=STEPS)
    assert reading.noted(drawn, "the largest error of every # steps") == (3,)
    for name, (expected, _) in float_runs.items():
        steps, errors = curve(drawn, name)
        assert steps == list(range(0, len(expected), 3))
        np.testing.assert_allclose(errors, [expected[step : step + 3].max() for step in map(int, steps)], rtol=1e-6)


def test_a_run_without_error_says_so():
    drawn = plot("cpg", "error", steps=5)
    assert [text.get_text() for text in drawn.figure.axes[0].texts] == ["no error at any step"]
    assert "Exact throughout: float16, float32, float64." in drawn.notes
    assert not any(curve(drawn, name)[1].any() for name in FORMATS)


def test_a_wrong_cell_that_leaves_no_error_is_marked_on_the_lower_edge():
    # In float32 this network chooses a wrong cell in step 2, and still lands on the exact point.
    drawn = plot("anbncn", "error", construction="compact", steps=4)
    steps, errors = curve(drawn, "float32")
    assert (steps[-1], errors[-1]) == (2, 0)
    axes, colour = drawn.figure.axes[0], reading.key(drawn)["float32"].get_color()
    (cross,) = [line for line in axes.lines if (line.get_marker(), line.get_color()) == ("x", colour)]
    (position,) = (cross.get_transform() - axes.transData).transform(cross.get_xydata())
    assert position == pytest.approx((2, axes.get_ylim()[0]))
    assert "The cross of float32 is on the edge, since its error there is 0." in drawn.notes
