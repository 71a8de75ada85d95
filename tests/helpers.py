"""Helpers that several test files share."""

import csv
import json
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from gmpy2 import mpq

from exactnda import checker, load, verify
from exactnda.network import Unit, step
from exactnda.network.construction import construct
from exactnda.network.counterexample import machine_step
from exactnda.replay.lockstep import Replayer
from exactnda.support.options import Options
from exactnda.verification.certificate import certificate_to_json

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "tests" / "samples"
COMMAND = [sys.executable, "-m", "exactnda"]
TINY = mpq(1, 10**30)


def rows(path):
    with open(path, encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE))


def built(name, encoding=None):
    return construct(load(name).machine, encoding)


def unit(network, name):
    return [u.name for u in network.units].index(name)


def weight(network, target, source):
    return dict(network.inputs[target]).get(source, mpq(0))


def nudged(network, target, source, amount=TINY):
    target, source = (unit(network, n) if isinstance(n, str) else n for n in (target, source))
    return network.with_weight(target, source, weight(network, target, source) + amount)


def run(construction, document, steps, engine, **options):
    return Replayer(construction, document, Options(steps=steps, engine=engine, **options)).replay()


def goes_wrong(construction, configuration):
    encode = construction.encoding.encode
    return step(construction.network, encode(configuration)) != encode(machine_step(construction, configuration))


def first_wrong_step(construction, configuration, steps):
    """A plain loop: the machine's own step against the network, with nothing skipped."""
    for number in range(1, steps + 1):
        cell = tuple(s.take(d) for s, d in zip(configuration, construction.shift.depths, strict=True))
        if construction.machine.step(cell) is None:
            return None
        if goes_wrong(construction, configuration):
            return number
        configuration = machine_step(construction, configuration)
    return None


def check(content, **limits):
    """The independent checker's status and message for a certificate, given as a result, a tree or text."""
    if not isinstance(content, (dict, list, str)):
        content = certificate_to_json(content)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "certificate.json"
        path.write_text(content if isinstance(content, str) else json.dumps(content))
        allowed = checker.Limits()
        allowed.allowed |= limits
        try:
            return 0, "\n".join(checker.check(str(path), allowed))
        except checker.Rejected as rejected:
            return rejected.status, str(rejected)


def rewired(network, order):
    """The same network with unit order[n] moved to place n."""
    place = {old: new for new, old in enumerate(order)}

    def moved(units):
        return tuple(place[n] for n in units)

    return replace(
        network,
        units=tuple(network.units[old] for old in order),
        inputs=tuple(tuple((place[s], w) for s, w in network.inputs[old]) for old in order),
        schedule=tuple(map(moved, network.schedule)),
        state=moved(network.state),
        stages=tuple(map(moved, network.stages)),
    )


def judged(machine, network, **options):
    """The verdict, once the checker agrees with it and any counterexample has gone wrong."""
    result = verify(machine, network=network, **{"steps": 12, **options})
    assert check(result)[0] == {"certified": 0, "refuted": 1}[result.verdict]
    assert result.proof.verdict == result.verdict
    if result.verdict == "refuted":
        assert goes_wrong(result.construction, result.counterexample.configuration)
    return result


def with_units(network, group, *units):
    """Add units, each as (name, activation, {source: weight}), as a group of the schedule."""
    fresh = tuple(range(len(network.units), len(network.units) + len(units)))
    inputs = (tuple((unit(network, s), mpq(w)) for s, w in terms.items()) for _, _, terms in units)
    return replace(
        network,
        units=(*network.units, *(Unit(name, "extra", activation) for name, activation, _ in units)),
        inputs=(*network.inputs, *inputs),
        schedule=(*network.schedule[:group], fresh, *network.schedule[group:]),
    )
