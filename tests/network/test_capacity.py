import random

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from exactnda import build_network, float_audit
from exactnda.machines.words import Side
from exactnda.network import Network, Unit, activations, step
from exactnda.network.capacity import Capacity, capacity, search
from exactnda.network.construction import construct
from exactnda.network.encoding import Encoding
from exactnda.network.floats import rounded
from tests.strategies import CLASSES

BINARY = Side((), ("_", "a"))
TWO = mpq(2)
ACTIVATE = {"ramp": lambda total: max(total, 0), "linear": lambda total: total, "heaviside": lambda total: total >= 0}


def filled(encoding, length, chance):
    """A point whose sides have this many symbols, often the highest or the lowest ones."""
    configuration = []
    for side in encoding.sides:
        choose = chance.choice([chance.choice, chance.choice, lambda symbols: symbols[-1], lambda symbols: symbols[0]])
        word = [chance.choice(symbols) for symbols in side.head] + [choose(side.tail) for _ in range(length)]
        if length:
            word[-1] = chance.choice(side.tail[1:] or side.tail)
        configuration.append(side.stream(word))
    return encoding.encode(tuple(configuration))


def runs_exactly(network, point, bits, chance):
    """Whether a pass in NumPy gives every unit's exact value, with no number on the way rounded or subnormal.

    Each sum is taken in a random order, and with either sign first. Exact products and partial sums leave a fused
    multiply-add nothing to change.
    """
    kind = np.dtype(f"float{bits}").type

    def same(number, exact):
        is_normal = np.isfinite(number) and (not number or abs(number) >= np.finfo(kind).tiny)
        return is_normal and mpq(float(number)) == exact

    values = np.array([unit.activation == "one" for unit in network.units], kind)
    values[list(network.state)] = rounded(point, bits)
    if not all(map(same, values[list(network.state)], point)):
        return False
    for group in network.schedule:
        before = values.copy()
        for n in group:
            terms = network.inputs[n]
            weights = rounded([weight for _, weight in terms], bits)
            products = [
                (number * before[source], weight * mpq(float(before[source])))
                for number, (source, weight) in zip(weights, terms, strict=True)
            ]
            if not all(same(*pair) for pair in [*zip(weights, dict(terms).values(), strict=True), *products]):
                return False
            chance.shuffle(products)
            for order in (sorted(products), sorted(products, reverse=True), products):
                total, exact = kind(0), mpq(0)
                for number, product in order:
                    total, exact = total + number, exact + product
                    if not same(total, exact):
                        return False
            values[n] = ACTIVATE[network.units[n].activation](total)
    return all(map(same, values, activations(network, point)))


def holds(network, bits, length, tries=6):
    chance = random.Random(length)
    with np.errstate(all="ignore"):
        return all(runs_exactly(network, filled(network.encoding, length, chance), bits, chance) for _ in range(tries))


def assert_sound(network, tries=6):
    found = capacity(network)
    for bits, length in ((32, found.float32), (64, found.float64)):
        assert length is None or holds(network, bits, length, tries)
    return found


def foreign(*units, side=BINARY, kind="dyadic"):
    """Units 0 and 1 are always one, 2 holds the point, and the last of the given ones feeds it."""
    every = [("one", {}), ("one", {}), ("linear", {2 + len(units): 1}), *units]
    return Network(
        Encoding(kind, (side,)),
        tuple(Unit(f"u{n}", "", activation) for n, (activation, _) in enumerate(every)),
        tuple(tuple((source, mpq(weight)) for source, weight in terms.items()) for _, terms in every),
        (*((n,) for n in range(3, len(every))), (2,)),
        (2,),
    )


@pytest.mark.parametrize("construction", ["paper", "compact"])
@pytest.mark.parametrize("name", CLASSES)
@settings(max_examples=5)
@given(data=st.data())
def test_random_machines_are_exact_up_to_their_capacity(name, construction, data):
    network = construct(data.draw(CLASSES[name]).machine, "dyadic", construction=construction).network
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "BUDGET", data.draw(st.sampled_from([0, 3_000, 30_000])))
        assert assert_sound(network, tries=2).float64 is not None


@st.composite
def foreign_networks(draw):
    exponents = st.integers(-6, 6) | st.sampled_from([0, 0, 0, 0, -120, -20, 20, 120])
    weights = st.builds(lambda n, e: n * TWO**e, st.sampled_from([1, -1, 1, -1, 3, -5, 255]), exponents)
    units = []
    for _ in range(draw(st.integers(1, 5))):
        terms = draw(st.dictionaries(st.integers(0, 2 + len(units)), weights, max_size=4))
        units.append((draw(st.sampled_from(["ramp", "ramp", "linear", "heaviside"])), terms))
        if draw(st.booleans()):
            # Two parallel ramps and their difference.
            weight, first = draw(weights), 2 + len(units)
            units += [("ramp", terms | {0: draw(weights)}), ("ramp", {first: weight, first + 1: -weight})]
    head = draw(st.sampled_from([(), (("p", "q"),), (("p",), tuple("pqrs"))]))
    side = Side(head, tuple("_abc"[: draw(st.integers(1, 4))]))
    return foreign(*units, side=side, kind=draw(st.sampled_from(["dyadic", "goedel"])))


@settings(max_examples=150)
@given(foreign_networks())
def test_random_foreign_networks_are_exact_up_to_their_capacity(network):
    assert_sound(network)


@pytest.mark.parametrize(
    ("name", "construction", "least"),
    [
        ("even-ones", "paper", 22),
        ("bb4", "paper", 18),
        ("bb4", "compact", 24),
        ("minsky-7-4", "paper", 11),
        ("garden-path", "paper", 11),
        ("garden-path", "compact", 16),
    ],
)
def test_known_capacities_hold_and_longer_tapes_go_wrong(name, construction, least):
    network = build_network(name, encoding="dyadic", construction=construction)
    found = assert_sound(network)
    assert found.float64 >= least
    assert not holds(network, 64, found.float64 + 4, tries=30)


def test_bb4_stays_within_its_capacity_and_a_longer_tape_does_not():
    audit = float_audit("bb4", encoding="dyadic")
    assert (audit.steps, audit.runs[2].first_difference) == (107, None)
    # Two bits for each symbol, and at most three for the state.
    assert audit.exact_bits <= 2 * audit.capacity.float64
    assert float_audit("even-ones", "1" * 22, encoding="dyadic").runs[2].first_difference is None
    assert float_audit("even-ones", "1" * 30, encoding="dyadic").runs[2].first_difference is not None


@pytest.mark.parametrize(
    ("units", "most"),
    [
        pytest.param([("heaviside", {0: 1})], 12, id="the point itself"),
        pytest.param([("ramp", {2: 1, 0: 1000})], 7, id="positive products"),
        pytest.param([("ramp", {2: -1, 0: -1000})], 7, id="negative products"),
        pytest.param([("ramp", {2: 1, 0: 1000, 1: -1000})], 7, id="biases that cancel"),
        pytest.param([("ramp", {2: 1023})], 7, id="a long weight"),
        pytest.param([("linear", {2: TWO**-120})], 3, id="subnormal products"),
        pytest.param([("linear", {0: -1000}), ("ramp", {3: 1, 2: -1})], 7, id="a negative linear unit"),
        pytest.param([("ramp", {2: 1, 0: 1000}), ("ramp", {2: 1})], 7, id="a unit that nothing reads"),
        pytest.param([("heaviside", {2: 1, 0: -1 / TWO**2}), ("ramp", {3: 1000, 2: 1})], 7, id="only in one cell"),
    ],
)
def test_each_bound_is_as_low_as_it_must_be(units, most):
    network = foreign(*units)
    assert assert_sound(network).float32 == most
    assert not holds(network, 32, most + 1, tries=30)


@pytest.mark.parametrize(
    ("units", "cause"),
    [
        ([("ramp", {}), ("ramp", {3: 2**24 + 1})], "a weight to unit 4 has 25 significant bits"),
        ([("ramp", {}), ("ramp", {3: TWO**128})], "a weight to unit 4 is too large"),
        ([("ramp", {}), ("ramp", {3: TWO**-127})], "a weight to unit 4 is too small"),
        ([("ramp", {0: TWO**127, 1: TWO**127}), ("ramp", {})], "a sum of unit 3 may overflow"),
        ([("ramp", {0: TWO**-100}), ("ramp", {3: TWO**-27})], "a sum of unit 4 may underflow"),
        ([("ramp", {0: 2**24, 1: 1})], "a sum of unit 3 may need 25 significant bits"),
    ],
)
def test_what_only_float64_holds(units, cause):
    network = foreign(*units)
    found = assert_sound(network)
    assert (found.float32, found.float64 is None) == (None, False)
    assert f"in float64. No length is proved exact in float32: {cause}" in found.sentence()
    assert not holds(network, 32, 0)


@pytest.mark.parametrize(
    ("network", "cause"),
    [
        (foreign(("ramp", {2: mpq(1, 3)}), kind="goedel"), "the weight 1/3 to unit 3"),
        (foreign(("ramp", {2: 1}), side=Side((tuple("pqr"),), ("_", "a")), kind="goedel"), "base 3"),
        (build_network("bb2", encoding="cylinder"), "cylinder"),
    ],
)
def test_no_capacity_comes_with_its_cause(network, cause):
    found = capacity(network)
    assert found.to_json() == {"float32": None, "float64": None}
    assert cause in found.sentence()
    assert "--encoding dyadic" in found.sentence()


def test_a_side_in_base_three_is_exact_only_while_blank():
    network = foreign(("ramp", {2: 1}), kind="cantor")
    assert assert_sound(network)[:2] == (0, 0)
    assert "base 3" in capacity(network).sentence()
    assert not holds(network, 64, 1)


def test_sides_that_hold_nothing_are_always_exact():
    network = foreign(("ramp", {2: 1}), side=Side((tuple("pqr"),), ("_",)))
    assert assert_sound(network)[:2] == (0, 0)
    assert "on every configuration" in capacity(network).sentence()


def test_a_state_unit_is_read_as_it_stands_when_its_reader_is_updated():
    network = foreign(("ramp", {2: TWO**-8, 0: 1}), ("ramp", {2: 1, 0: 1000}))
    early = Network(
        network.encoding, network.units, ((), (), ((3, mpq(1)),), *network.inputs[3:]), ((3,), (2,), (4,)), (2,)
    )
    assert step(early, (mpq(0),)) == (1,)
    assert assert_sound(early) == Capacity(3, 17)
