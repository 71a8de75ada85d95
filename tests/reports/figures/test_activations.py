import numpy as np
import pytest

from exactnda import build_network, plot, verify
from exactnda.reports.figures import history
from tests.helpers import with_units
from tests.reports.figures import reading
from tests.reports.figures.reading import bands, column_edges, ticks
from tests.reports.figures.reference import BB2, garden_path_arrival, layer, network_run

pytestmark = reading.NO_WARNINGS


@pytest.fixture(scope="module")
def beaver():
    return plot(BB2, "activations")


def working(network, name, columns):
    """The rows of those units of a layer that are ever active."""
    rows = np.array(columns, float).T[layer(network, name)]
    return rows[rows.any(axis=1)]


def assert_layers(drawn, network, columns):
    expected = {}
    for name in ("MCL", "BSL", "LTL"):
        rows = working(network, name, columns)
        expected[f"{name} ({len(rows)}/{len(layer(network, name))})"] = rows
    shown = bands(drawn.figure.axes[0])
    assert list(shown) == list(expected)
    for label, rows in expected.items():
        np.testing.assert_allclose(shown[label], rows, rtol=1e-6)


def test_each_column_has_the_activations_after_its_step(beaver):
    network, axes = build_network(BB2), beaver.figure.axes[0]
    assert_layers(beaver, network, network_run(network, (0, 0), 6)[1:])
    assert column_edges(axes) == [0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("step", "layer (units shown/all)")
    reading.assert_true_scale(axes.xaxis, 0.5, 6.5)
    assert "Thinned" not in beaver.caption


def test_the_colour_bar_gives_the_activations(beaver):
    reading.assert_coloured_by_activation(beaver)


def test_each_step_is_headed_by_the_state_after_it(beaver):
    (top,) = beaver.figure.axes[0].child_axes
    assert top.get_xlabel() == "state after the step"
    assert ticks(top.xaxis) == list(enumerate("BABABZ", start=1))


def test_a_negative_activation_is_drawn_by_its_size_and_the_bar_says_so():
    network = with_units(build_network(BB2), 0, ("below", "linear", {"c_x": -3}))
    drawn = plot(BB2, "activations", network=network)
    xs = [values[network.state[0]] for values in network_run(network, (0, 0), 5)]
    np.testing.assert_allclose(bands(drawn.figure.axes[0])["extra (1/1)"], [[float(3 * x) for x in xs]], rtol=1e-6)
    reading.assert_coloured_by_activation(drawn, "|activation|")
    assert 3 * max(xs) > 1
    assert drawn.figure.axes[0].collections[0].colorbar.extend == "max"


@pytest.mark.parametrize(("sentence", "repairs"), [("o s", [5]), ("s o", [])])
def test_the_repair_is_seen_only_on_the_garden_path(sentence, repairs):
    result = verify("garden-path", sentence)
    network = result.network
    shown = {
        label.partition(" (")[0]: rows for label, rows in bands(plot(result, "activations").figure.axes[0]).items()
    }
    assert [step for step, column in enumerate(shown["Repair LTL"].T, start=1) if column.any()] == repairs

    run = network_run(network, (0, 0, 0, 0), result.replay.steps, garden_path_arrival("S", sentence.split()))[1:]
    for name in ("s-o BSL", "s-o LTL", "Diagnosis BSL", "Diagnosis LTL", "Strategy BSL", "Strategy LTL"):
        component, part = name.split()
        units = [n for n in layer(network, part) if network.units[n].name.startswith(f"{component}.")]
        rows = np.array(run, float).T[units]
        expected = rows[rows.any(axis=1)] if rows.any() else np.zeros((1, len(run)))
        np.testing.assert_allclose(shown[name], expected, rtol=1e-6)


def test_a_thinned_run_keeps_its_first_and_last_step(monkeypatch):
    monkeypatch.setattr(history, "MOST_STEPS", 3)
    network, drawn = build_network(BB2), plot(BB2, "activations", steps=5)
    run = network_run(network, (0, 0), 5)
    assert_layers(drawn, network, [run[1], run[3], run[5]])
    assert column_edges(drawn.figure.axes[0]) == pytest.approx(np.linspace(0.5, 5.5, 4))
    assert reading.noted(drawn, "Thinned: # of # steps") == (3, 5)


def test_units_that_share_a_row_show_the_most_active(monkeypatch):
    monkeypatch.setattr(history, "MOST_SLOTS", 1)
    network, drawn = build_network(BB2), plot(BB2, "activations")
    run = network_run(network, (0, 0), 6)[1:]
    layers = [working(network, name, run) for name in ("MCL", "BSL", "LTL")]
    for shown, rows in zip(bands(drawn.figure.axes[0]).values(), layers, strict=True):
        np.testing.assert_allclose(shown, [rows.max(axis=0)], rtol=1e-6)
    assert reading.noted(drawn, "up to # units share a row") == (max(map(len, layers)),)
