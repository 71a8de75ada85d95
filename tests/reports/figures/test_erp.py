import random
import statistics

import numpy as np
import pytest
from matplotlib.colors import to_hex

from exactnda import build_network, plot
from tests.reports.figures import reading
from tests.reports.figures.reference import garden_path_arrival, network_run

pytestmark = reading.NO_WARNINGS

TRIALS, SEED, STEPS = 3, 5, 8
SUBJECT_FIRST, OBJECT_FIRST = "subject first", "object first (garden path)"


@pytest.fixture(scope="module")
def drawn():
    return plot("garden-path", "erp", trials=TRIALS, seed=SEED, steps=STEPS)


@pytest.fixture(scope="module")
def samples():
    return trials_of(build_network("garden-path"))


def trials_of(network):
    """For each word order and each step, the mean activation of all units in each trial."""
    chance = random.Random(SEED)

    def continued(word, symbols):
        """The word, a blank and twelve random symbols, drawn as the experiment draws them from its seed."""
        return word + "_" + "".join(symbols[chance.getrandbits(32) % len(symbols)] for _ in range(12))

    def trial(sentence):
        arrival = garden_path_arrival(continued("S", "_Sos"), continued(sentence, "_os"))
        return [float(statistics.mean(values)) for values in network_run(network, (0, 0, 0, 0), STEPS, arrival)]

    sentences = {SUBJECT_FIRST: "so", OBJECT_FIRST: "os"}
    return {name: np.array([trial(sentence) for _ in range(TRIALS)]).T for name, sentence in sentences.items()}


def marks(axes):
    """The point that each named arrow leads to."""
    tips = {arrow.xyann: arrow.xy for arrow in axes.texts if arrow.arrow_patch}
    return {text.get_text(): tips[text.xy] for text in axes.texts if text.xycoords == "data" and text.get_text()}


@pytest.mark.parametrize("order", [SUBJECT_FIRST, OBJECT_FIRST])
def test_each_curve_is_the_mean_of_its_trials(drawn, samples, order):
    line = reading.line_for(drawn.figure.axes[0], reading.key(drawn)[order])
    np.testing.assert_allclose(line.get_xydata(), list(enumerate(map(statistics.mean, samples[order]))), rtol=1e-9)


@pytest.mark.parametrize("order", [SUBJECT_FIRST, OBJECT_FIRST])
def test_each_band_is_one_standard_deviation_to_either_side(drawn, samples, order):
    assert f"Mean ± standard deviation of {TRIALS} trials, seed {SEED}." in drawn.notes
    axes, colour = drawn.figure.axes[0], to_hex(reading.key(drawn)[order].get_color())
    (band,) = [each for each in axes.collections if to_hex(each.get_facecolor()) == colour]
    steps, heights = band.get_paths()[0].vertices.T
    assert set(steps) == set(range(STEPS + 1))
    for step, values in enumerate(samples[order]):
        mean, deviation = statistics.mean(values), statistics.stdev(values)
        edges = (heights[steps == step].min(), heights[steps == step].max())
        assert edges == pytest.approx((mean - deviation, mean + deviation), rel=1e-9)
    reading.assert_in_view(axes.yaxis, *heights)


def test_the_compact_network_is_measured_when_it_is_asked_for():
    drawn = plot("garden-path", "erp", trials=TRIALS, seed=SEED, steps=STEPS, construction="compact")
    expected = trials_of(build_network("garden-path", construction="compact"))
    line = reading.line_for(drawn.figure.axes[0], reading.key(drawn)[OBJECT_FIRST])
    np.testing.assert_allclose(line.get_ydata(), expected[OBJECT_FIRST].mean(axis=1), rtol=1e-9)


def test_the_axes_are_true_and_the_sentence_arrives_at_step_two(drawn):
    axes = drawn.figure.axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("step", "mean activation")
    reading.assert_true_scale(axes.xaxis, 0, STEPS)
    reading.assert_true_scale(axes.yaxis)
    assert not axes.yaxis_inverted()
    assert reading.rules(axes, "upright") == [2]
    assert "Numbering from 0 on parse: _ S o s; input: _ o s;" in drawn.caption


def test_the_diagnosis_and_the_repair_are_marked_on_the_garden_path(drawn, samples):
    means = samples[OBJECT_FIRST].mean(axis=1)
    expected = {"diagnosis": pytest.approx((4, means[4])), "repair": pytest.approx((5, means[5]))}
    assert marks(drawn.figure.axes[0]) == expected


def test_a_run_that_ends_before_the_repair_has_no_mark_for_it():
    assert list(marks(plot("garden-path", "erp", trials=2, steps=4).figure.axes[0])) == ["diagnosis"]


@pytest.mark.parametrize(
    ("order", "heading", "sequences"),
    [
        (SUBJECT_FIRST, "subject\nfirst", "ε.ε ε.ε S.so os.so o.o ε.ε ε.ε ε.ε ε.ε"),
        (OBJECT_FIRST, "object\nfirst", "ε.ε ε.ε S.os os.os os.os so.os s.s ε.ε ε.ε"),
    ],
)
def test_the_parse_and_the_input_stand_above_their_step(drawn, order, heading, sequences):
    colour = reading.key(drawn)[order].get_color()
    name, *spelt = [text for text in drawn.figure.axes[0].texts if text.get_color() == colour]
    assert name.get_text() == heading
    assert [(text.xy[0], text.get_text()) for text in spelt] == list(enumerate(sequences.split()))
    assert {text.xyann[1] for text in spelt} == {name.xyann[1]}
