"""Both engines against each other, against the machine's own step, and against planted faults."""

from dataclasses import dataclass, replace

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from exactnda import load, verify
from exactnda.network import Unit, nda_to_network
from exactnda.network.construction import construct
from exactnda.network.counterexample import machine_step
from exactnda.network.nda import NDA, Affine, shift_to_nda
from exactnda.prover.proof import prove
from exactnda.replay.driver import RunDriver
from exactnda.replay.engines.arrays import CompiledShiftEngine
from exactnda.replay.engines.full import PlainShiftEngine
from tests.helpers import TINY, built, first_wrong_step, goes_wrong, nudged, run, unit, weight
from tests.strategies import CLASSES, encodings, turing_machines, with_tape

ENGINES = ["full", "window"]


def both(construction, document, steps):
    full, window = (run(construction, document, steps, engine) for engine in ENGINES)
    assert window.engine == "window"
    assert replace(window, engine="full", notes=()) == full
    return full, window


@given(with_tape(turing_machines()))
def test_engines_agree_on_random_turing_machines(document):
    construction = construct(document.machine)
    assert prove(construction).verdict == "certified"
    full, window = both(construction, document, 250)
    assert (full.mismatch, window.notes) == (None, ())


@pytest.mark.parametrize("kind", CLASSES)
@settings(max_examples=settings().max_examples // 2)
@given(data=st.data(), encoding=encodings)
@pytest.mark.guard
def test_every_class_and_encoding_follows_the_machines_own_step(kind, data, encoding):
    document = data.draw(CLASSES[kind])
    construction = construct(document.machine, encoding)
    assert prove(construction).verdict == "certified"
    full, window = both(construction, document, 30)
    assert (full.mismatch, window.notes) == (None, ())
    configuration = full.legs[0].start
    for _ in range(full.shift_steps):
        configuration = machine_step(construction, configuration)
    assert (full.configuration, full.point) == (configuration, construction.encoding.encode(configuration))


@pytest.mark.parametrize("encoding", ["goedel", "cantor", "cylinder"])
@pytest.mark.guard
def test_sweeps_over_top_digits_cross_the_window_and_outgrow_the_stacks(encoding):
    # Bounces between the ends of a block of ones, adding one at each end.
    document = load("1LB1RA_1RA1LB").with_input("1" * 2100, 2000)
    full, _ = both(construct(document.machine, encoding), document, 6000)
    assert (full.steps, full.nonblank) == (6000, 2103)


@pytest.mark.parametrize("table", ["0RA0RA", "0LA0LA", "1RA1RA"])
@pytest.mark.guard
def test_a_fixed_point_is_not_a_halt(table):
    full, _ = both(built(table), load(table), 5000)
    assert (full.steps, full.outcome) == (5000, "running")


@given(st.sampled_from(["bb4", "anbncn", "garden-path", "brackets"]), encodings, st.data())
def test_a_wrong_weight_shows_at_the_same_step_on_both_engines(name, encoding, data):
    construction, document = built(name, encoding), load(name)
    network = construction.network
    target, source, value = data.draw(st.sampled_from(list(network.weights())))
    changed = data.draw(st.sampled_from([2 * value, 0, -value, value + mpq(1, 16), value - mpq(1, 16)]))
    faulty = replace(construction, network=network.with_weight(target, source, changed))
    full, window = (run(faulty, document, 40, engine) for engine in ENGINES)
    assert replace(window, engine="full", notes=()) == full
    if not document.arrival:
        assert (full.mismatch and full.mismatch.step) == first_wrong_step(faulty, full.legs[0].start, 40)


def wrong_rule(construction, cell):
    right = construction.shift.rewrite_for(cell)
    left, rest = right.gives
    wrong = right._replace(gives=(("q1" if left[0] != "q1" else "q2", *left[1:]), rest))
    shift = replace(construction.shift, rules=tuple(wrong if r is right else r for r in construction.shift.rules))
    nda = shift_to_nda(shift, construction.encoding)
    return replace(construction, shift=shift, nda=nda, network=nda_to_network(nda))


@dataclass(frozen=True)
class OffsetNDA(NDA):
    """Wrong in y wherever the rule of one cell applies."""

    cell_at_fault: tuple
    amount: object

    def branch(self, cell):
        x, y = super().branch(cell)
        at_fault = self.shift.rewrite_for(cell) == self.shift.rewrite_for(self.cell_at_fault)
        return x, Affine(y.slope, y.offset + self.amount * at_fault)

    def __getstate__(self):
        return {name: getattr(self, name) for name in self.__dataclass_fields__}


def wrong_branch(construction, cell, amount):
    nda = OffsetNDA(construction.encoding, construction.shift, cell, amount)
    return replace(construction, nda=nda, network=nda_to_network(nda))


def doubled_weight(construction):
    network = construction.network
    target, source = unit(network, "t_y[22,3]"), unit(network, "c_y")
    return replace(construction, network=network.with_weight(target, source, 2 * weight(network, target, source)))


def missing_inhibition(construction):
    """The unit belongs to a cell other than the selected one when it wrongly fires."""
    network = construction.network
    return replace(construction, network=network.with_weight(unit(network, "t_x[21,2]"), unit(network, "b_x[22]"), 0))


MET = (("q6", "y"), ("A",))
FAULTS = {
    "rule": (lambda c: wrong_rule(c, MET), "shift", "window"),
    "branch": (lambda c: wrong_branch(c, MET, mpq(1, 64)), "nda", "window"),
    "branch by 1e-30": (lambda c: wrong_branch(c, MET, TINY), "nda", "full"),
    "branch alone by 1e-30": (lambda c: replace(c, nda=wrong_branch(c, MET, TINY).nda), "nda", "window"),
    "weight by 1e-30": (lambda c: replace(c, network=nudged(c.network, "t_y[22,3]", "bias")), "network", "full"),
    "doubled weight": (doubled_weight, "network", "window"),
    "missing inhibition": (missing_inhibition, "network", "window"),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.guard
def test_planted_faults(fault):
    plant, level, engine_that_runs = FAULTS[fault]
    faulty, document = plant(built("minsky-7-4")), load("minsky-7-4")
    proof = prove(faulty)
    assert (proof.verdict, proof.counterexample.level) == ("refuted", level)
    assert proof.counterexample.expected != proof.counterexample.actual
    full, window = (run(faulty, document, 2000, engine) for engine in ENGINES)
    assert window.engine == engine_that_runs
    assert bool(window.notes) == (engine_that_runs == "full")
    assert full.mismatch == window.mismatch
    assert (full.mismatch.level, full.mismatch.step) == (level, full.steps + 1)
    if "alone" not in fault:
        assert goes_wrong(faulty, proof.counterexample.configuration)
        assert full.mismatch.step == first_wrong_step(faulty, document.initial(), 2000) > 1


@pytest.mark.guard
def test_a_rule_that_the_shift_lacks_is_not_taken_for_a_halt():
    construction = built("bb2")
    shift = replace(construction.shift, rules=tuple(r for r in construction.shift.rules if r.needs[0] != ("B",)))
    faulty = replace(construction, shift=shift)
    assert prove(faulty).verdict == "refuted"
    assert [run(faulty, load("bb2"), 10, engine).mismatch.step for engine in ENGINES] == [2, 2]


@pytest.mark.guard
def test_a_sign_that_no_window_settles_is_decided_with_the_whole_numbers():
    # An idle unit that switches at y = 1/3, which the input 010101… stays too close to for any window.
    document = load("0RA1RA").with_input("01" * 100)
    network = built("0RA1RA").network
    extra = replace(
        network,
        units=(*network.units, Unit("idle", "", "heaviside")),
        inputs=(*network.inputs, ((unit(network, "c_y"), mpq(3)), (0, mpq(-1)))),
        schedule=((len(network.units),), *network.schedule),
        h=None,
    )
    full, window = both(construct(document.machine, network=extra), document, 250)
    assert full.mismatch is None
    assert "taken with the whole numbers" in window.notes[0]


@pytest.mark.guard
@pytest.mark.parametrize(
    ("name", "steps"), [("1RB1LA_1LA1RB", 30_000), ("minsky-7-4", 2000), ("0LA0LA", 9000), ("anbncn", 99), ("anbn", 99)]
)
def test_the_compiled_shift_engine_and_a_split_run_arrive_where_the_plain_one_does(name, steps):
    construction, document, ends = built(name), load(name), []
    for make in (PlainShiftEngine, CompiledShiftEngine):
        driver = RunDriver(construction, document)
        engine = make(driver.rules)
        driver.begin(engine, document.initial())
        ends.append((driver.drive(engine, steps), engine.steps, engine.configuration()))
    split = run(construction, document, steps, "window", jobs=2)
    assert ends == [(split.outcome, split.steps, split.configuration)] * 2


def test_auto_picks_by_the_work_ahead():
    assert [verify(name).replay.engine for name in ("bb4", "bb5")] == ["full", "window"]
