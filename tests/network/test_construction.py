import pytest

from exactnda import InputError, build_network, load
from exactnda.network.construction import NetworkMismatch, construct, require_modest_numbers


@pytest.mark.parametrize(
    ("machine", "encoding"), [("bb2", "cantor"), ("bb3", None), ("copy-tape", None), ("anbn", None)]
)
def test_a_network_for_something_else_is_a_mismatch(machine, encoding):
    with pytest.raises(NetworkMismatch):
        construct(load(machine).machine, encoding, build_network("bb2"))


def test_numbers_that_grow_too_long_are_a_mismatch():
    network = build_network("bb2")
    built = construct(load("bb2").machine, network=network.with_weight(network.state[0], 0, 10**2000))
    with pytest.raises(NetworkMismatch, match="--max-digits"):
        require_modest_numbers(built.circuit, max_digits=1)


def test_a_wrong_option_is_not_the_fault_of_the_network():
    with pytest.raises(InputError) as caught:
        construct(load("bb2").machine, network=build_network("bb2"), construction="compact")
    assert not isinstance(caught.value, NetworkMismatch)
