"""One pass through a network, from its weights alone. This is the reference meaning of a network."""

from __future__ import annotations

from typing import TYPE_CHECKING

from exactnda.support.exact import ONE, ZERO, Point, Rational

if TYPE_CHECKING:
    from exactnda.network.model import Network


def activations(network: Network, point: Point) -> list[Rational]:
    """Every unit's value after one step from `point`."""
    units, inputs = network.units, network.inputs
    values = [ONE if unit[2] == "one" else ZERO for unit in units]
    for n, value in zip(network.state, point, strict=True):
        values[n] = value
    for group in network.schedule:
        updated = []
        for n in group:
            total = ZERO
            for source, weight in inputs[n]:
                value = values[source]
                if value is ONE:
                    total += weight
                elif value is not ZERO:
                    total += weight * value
            activation = units[n][2]
            if activation == "ramp":
                updated.append(total if total > ZERO else ZERO)
            elif activation == "linear":
                updated.append(total)
            else:
                updated.append(ONE if activation == "one" or total >= ZERO else ZERO)
        for n, value in zip(group, updated, strict=True):
            values[n] = value
    return values


def step(network: Network, point: Point) -> Point:
    """ζ, read off the state units."""
    values = activations(network, point)
    return tuple([values[n] for n in network.state])
