"""Scalar summaries of a network's activity."""

from __future__ import annotations

from collections.abc import Sequence

from exactnda.network.model import Network
from exactnda.support.exact import ZERO, Rational


def mean_activation(values: Sequence[Rational]) -> Rational:
    """Amari's mean activation, over all units and the bias. Exact."""
    return sum(filter(None, values), ZERO) / len(values)


def harmony(network: Network, values: Sequence[Rational]) -> Rational:
    """Smolensky's harmony, Σ uᵢ·wᵢⱼ·uⱼ. Exact."""
    return sum(
        (
            value * weight * values[j]
            for value, terms in zip(values, network.inputs, strict=True)
            if value
            for j, weight in terms
        ),
        ZERO,
    )


def first_principal_component(history: Sequence[Sequence[Rational]]) -> list[float]:
    """Each step's activations projected on their first principal axis. In floats, so not exact.

    The sign of an axis is arbitrary; it is chosen to make the axis's largest entry positive.
    """
    import numpy as np

    moving = [column for column in zip(*history, strict=True) if min(column) != max(column)]
    if not moving:
        return [0.0] * len(history)
    data = np.array([[float(value) for value in column] for column in moving]).T
    data -= data.mean(axis=0)
    axis = np.linalg.svd(data, full_matrices=False)[2][0]
    return [float(score) for score in data @ axis * np.sign(axis[np.abs(axis).argmax()])]
