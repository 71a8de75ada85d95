"""That tables, figures and the page have words for every layer and encoding."""

from exactnda import build_network
from exactnda.support.options import ENCODINGS
from exactnda.verification.names import ENCODING_NAMES, LAYER_ROLES, meaning


def test_every_layer_that_is_built_has_a_role():
    networks = [build_network(name, construction=c) for name in ("bb5", "garden-path") for c in ("paper", "compact")]
    networks.append(build_network("minsky-7-4", construction="compact"))
    assert {unit.layer for network in networks for unit in network.units} == set(LAYER_ROLES)


def test_every_encoding_has_a_name():
    assert set(ENCODING_NAMES) == set(ENCODINGS)


def test_only_our_own_layers_have_a_meaning():
    assert meaning("MCL") == "machine configuration layer: holds the point"
    assert meaning("select") == "finds the rule"
    assert meaning("CL") == meaning("hidden") == ""
