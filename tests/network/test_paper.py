import pytest
from gmpy2 import mpq

from exactnda import InputError, build_network
from exactnda.network import activations, count_units
from exactnda.network.observables import first_principal_component, harmony, mean_activation
from tests.helpers import built

BB5 = "1RB1LC_1RC1RB_1RD0LE_1LA1LD_1RZ0LA"


@pytest.mark.parametrize(
    ("machine", "units", "synapses"),
    [
        ("minsky-7-4", 259, 1566),
        ("rogozhin-7-4", 259, 1566),
        ("rogozhin-4-6", 321, 2014),
        ("rogozhin-2-18", 1353, 9070),
        ("neary-woods-15-2", 155, 838),
        ("neary-woods-9-3", 195, 1132),
        ("neary-woods-6-4", 223, 1342),
        (BB5, 65, 334),
        (BB5.replace("1RZ", "---"), 55, 278),
    ],
)
def test_known_sizes(machine, units, synapses):
    network = build_network(machine)
    assert (len(network.units), network.synapses) == (units, synapses)


@pytest.mark.parametrize(("machine", "distinct", "h"), [("minsky-7-4", 75, "58/7"), (BB5, 32, "14/3")])
def test_known_weights(machine, distinct, h):
    network = build_network(machine)
    assert len({weight for _, _, weight in network.weights()}) == distinct
    assert network.h == mpq(h)


@pytest.mark.parametrize("encoding", ["goedel", "cantor", "cylinder"])
@pytest.mark.parametrize("name", ["bb4", "copy-tape", "anbncn", "brackets", "cpg", "garden-path"])
def test_the_formula_counts_what_is_built(name, encoding):
    construction = built(name, encoding)
    layers = [unit.layer for unit in construction.network.units]
    assert count_units(construction.machine, construction.encoding).layers == {
        layer: layers.count(layer) for layer in layers
    }


def test_the_limit_names_the_true_size_of_an_interactive_network():
    units = len(build_network("garden-path").units)
    with pytest.raises(InputError, match=f"needs {units} units, above the limit of 100"):
        build_network("garden-path", max_units=100)


def test_the_cantor_network_has_ramps_only():
    assert {unit.activation for unit in build_network("garden-path", encoding="cantor").units} == {"one", "ramp"}


def test_observables_by_hand():
    # In q1 on a stimulus of 0 the active units are the bias, b_x[0], b_y[0], and t_x[0,0] = c_x = 1/2; h = 4.
    network = build_network("cpg")
    values = activations(network, (mpq(0), mpq(0)))
    assert mean_activation(values) == mpq(4, 25)
    into_t, into_b, into_c = mpq(1, 2) * (mpq(1, 2) + 2 + 2 + mpq(1, 2) - 4), mpq(1, 2), mpq(1, 4)
    assert harmony(network, values) == into_t + into_b + into_c


def test_the_principal_component_of_points_on_a_line():
    history = [[mpq(3 * t), mpq(4 * t), mpq(1)] for t in range(3)]
    assert first_principal_component(history) == pytest.approx([-5, 0, 5])
