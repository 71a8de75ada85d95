from fractions import Fraction

import numpy as np
import pytest
from matplotlib.colors import to_hex

from exactnda import build_network, plot
from tests.reports.figures import reading
from tests.reports.figures.reference import layer, network_run

pytestmark = reading.NO_WARNINGS

STEPS = 12
LEGS = ["q1", "q3", "q2", "q4", "q1", "q3", "q2", "q3", "q4", "q1", "q2", "q3"]
"""By the table: a walk is 1, 3, 2, 4 and a gallop 1, 2, 3, 4. The stimulus reaches 1/2 at step 6."""


@pytest.fixture(scope="module")
def drawn():
    return plot("cpg", "gait", steps=STEPS)


def test_the_stimulus_rises_step_by_step(drawn):
    stimulus = drawn.figure.axes[2]
    (line,) = stimulus.lines
    np.testing.assert_allclose(line.get_xydata(), [(step, step / STEPS) for step in range(STEPS)])
    assert line.get_drawstyle() == "steps-mid"
    assert (stimulus.get_xlabel(), stimulus.get_ylabel(), stimulus.get_ylim()) == ("step", "stimulus y", (0, 1))
    reading.assert_true_scale(stimulus.yaxis)
    reading.assert_true_scale(stimulus.xaxis, 0, STEPS - 1)
    assert {axes.get_xlim() for axes in drawn.figure.axes[:3]} == {stimulus.get_xlim()}


def test_the_legs_walk_and_then_gallop(drawn):
    _, ground, stimulus = drawn.figure.axes[:3]
    stretches = {}
    for patch, text in zip(stimulus.patches, stimulus.texts, strict=True):
        corners = stimulus.transData.inverted().transform(patch.get_verts())
        first, last = reading.place(corners[:, 0].min(), corners[:, 0].max())
        assert first < text.get_position()[0] < last
        stretches[to_hex(patch.get_facecolor())] = (text.get_text(), first, last)
    assert list(stretches.values()) == [("walk", -0.5, 5.5), ("gallop", 5.5, 11.5)]

    legs = dict(reading.ticks(ground.yaxis))
    path, *marks = ground.lines
    assert ground.get_ylabel() == "leg down"
    assert [(step, legs[y]) for step, y in path.get_xydata()] == list(enumerate(LEGS))
    marked = [
        (step, legs[y], stretches[to_hex(line.get_color())][0]) for line in marks for step, y in line.get_xydata()
    ]
    assert marked == [(step, leg, "walk" if step < 6 else "gallop") for step, leg in enumerate(LEGS)]


def assert_activations(drawn, network):
    stimuli = {step: {1: Fraction(step, STEPS)} for step in range(STEPS)}
    rows = np.array(network_run(network, (0, 0), STEPS - 1, stimuli), float).T
    for label, band in reading.bands(drawn.figure.axes[0]).items():
        np.testing.assert_allclose(band, rows[layer(network, label.split()[0])], rtol=1e-6)


def test_each_unit_has_its_activation_above_its_step(drawn):
    axes = drawn.figure.axes[0]
    assert (axes.get_ylabel(), list(reading.bands(axes))) == ("layer (units)", ["MCL (2)", "BSL (6)", "LTL (16)"])
    assert_activations(drawn, build_network("cpg"))
    assert reading.column_edges(axes) == [step - 0.5 for step in range(STEPS + 1)]
    reading.assert_coloured_by_activation(drawn)


def test_the_compact_network_is_drawn_when_it_is_asked_for():
    drawn = plot("cpg", "gait", steps=STEPS, construction="compact")
    assert_activations(drawn, build_network("cpg", construction="compact"))
    assert "The network is the compact one." in drawn.notes
