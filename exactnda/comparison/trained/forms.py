"""The checker's forms in float64, compiled, for the search for an invariant.

Each function follows its namesake in the checker, so that what closes here also closes there. A vector of forms is
one array. Row i is value i, as its center, error, low end and high end, and then its slopes.
"""

from __future__ import annotations

import math

import numpy as np

from exactnda.support.compiling import compiled

CENTER, ERROR, LOW, HIGH, SLOPES = range(5)
TANH, RELU, GRU, LSTM = range(4)

PADDING = 1e-10
"""Each step's result is widened by this share, which is far more than these floats and the checker can differ by."""


@compiled
def _tighten(forms: np.ndarray) -> np.ndarray:
    for form in forms:
        reach = form[ERROR]
        for slope in form[SLOPES:]:
            reach += abs(slope)
        form[LOW] = max(form[LOW], form[CENTER] - reach)
        form[HIGH] = min(form[HIGH], form[CENTER] + reach)
    return forms


@compiled
def _linear(weights: np.ndarray, biases: np.ndarray, forms: np.ndarray) -> np.ndarray:
    """The forms of W·v + b, where v is as many of the first `forms` as W has columns."""
    result = np.zeros((len(weights), forms.shape[1]))
    for i in range(len(weights)):
        row = result[i]
        error, low, high = 0.0, biases[i], biases[i]
        for k in range(weights.shape[1]):
            weight, form = weights[i, k], forms[k]
            error += abs(weight) * form[ERROR]
            low += min(weight * form[LOW], weight * form[HIGH])
            high += max(weight * form[LOW], weight * form[HIGH])
            for j in range(len(row)):
                row[j] += weight * form[j]
        row[CENTER] += biases[i]
        row[ERROR], row[LOW], row[HIGH] = error, low, high
    return _tighten(result)


@compiled
def _added(a: np.ndarray, b: np.ndarray, sign: float) -> np.ndarray:
    """The forms of a + b, or of a − b."""
    result = np.empty_like(a)
    for i in range(len(a)):
        for j in range(a.shape[1]):
            result[i, j] = a[i, j] + sign * b[i, j]
        result[i, ERROR] = a[i, ERROR] + b[i, ERROR]
        if sign < 0:
            result[i, LOW], result[i, HIGH] = a[i, LOW] - b[i, HIGH], a[i, HIGH] - b[i, LOW]
    return _tighten(result)


@compiled
def _multiplied(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    result = np.empty_like(a)
    for i in range(len(a)):
        x, y, row = a[i], b[i], result[i]
        s, t = (x[LOW] + x[HIGH]) / 2, (y[LOW] + y[HIGH]) / 2
        for j in range(len(row)):
            row[j] = t * x[j] + s * y[j]
        row[CENTER] -= s * t
        row[ERROR] = abs(t) * x[ERROR] + abs(s) * y[ERROR] + (x[HIGH] - s) * (y[HIGH] - t)
        corners = x[LOW] * y[LOW], x[LOW] * y[HIGH], x[HIGH] * y[LOW], x[HIGH] * y[HIGH]
        row[LOW], row[HIGH] = min(corners), max(corners)
    return _tighten(result)


@compiled
def _tanh_line(low: float, high: float) -> tuple[float, float, float, float, float]:
    """tanh at both ends, its secant's slope, and the least and greatest value of tanh(x) − slope·x."""
    at_low, at_high = math.tanh(low), math.tanh(high)
    slope = (at_high - at_low) / (high - low) if high - low > 1e-6 else 1 - at_low * at_high
    slope = min(max(slope, 0.0), 1.0)
    least = min(at_low - slope * low, at_high - slope * high)
    most = max(at_low - slope * low, at_high - slope * high)
    t = math.sqrt(1 - slope)
    if t < 1:
        peak = t - slope * math.atanh(t)
        if at_low <= t <= at_high:
            most = max(most, peak)
        if at_low <= -t <= at_high:
            least = min(least, -peak)
    return at_low, at_high, slope, least, most


@compiled
def _relu_line(low: float, high: float) -> tuple[float, float, float, float, float]:
    if low >= 0:
        return low, high, 1.0, 0.0, 0.0
    slope = high / (high - low) if high > 0 else 0.0
    return 0.0, max(high, 0.0), slope, 0.0, -slope * low


@compiled
def _activated(forms: np.ndarray, is_relu: bool, scale: float) -> np.ndarray:
    """The forms of 1 − scale + scale·f(scale·a). With tanh and a scale of 1/2, that is the sigmoid."""
    result = np.empty_like(forms)
    for i in range(len(forms)):
        form, row = forms[i], result[i]
        ends = scale * form[LOW], scale * form[HIGH]
        low, high, slope, least, most = _relu_line(*ends) if is_relu else _tanh_line(*ends)
        for j in range(len(row)):
            row[j] = scale * scale * slope * form[j]
        row[CENTER] += 1 - scale + scale * (least + most) / 2
        row[ERROR] += scale * (most - least) / 2
        row[LOW], row[HIGH] = 1 - scale + scale * low, 1 - scale + scale * high
    return _tighten(result)


@compiled
def _blended(z: np.ndarray, old: np.ndarray, new: np.ndarray) -> np.ndarray:
    result = _added(new, _multiplied(z, _added(old, new, -1.0)), 1.0)
    for i in range(len(result)):
        # z lies in [0, 1], so the result grows with both of the other values.
        below, above = old[i, LOW] - new[i, LOW], old[i, HIGH] - new[i, HIGH]
        result[i, LOW] = max(result[i, LOW], new[i, LOW] + min(z[i, LOW] * below, z[i, HIGH] * below))
        result[i, HIGH] = min(result[i, HIGH], new[i, HIGH] + max(z[i, LOW] * above, z[i, HIGH] * above))
    return result


@compiled
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    """A slice assignment would take Numba seconds to compile."""
    for i in range(len(source)):
        for j in range(source.shape[1]):
            target[i, j] = source[i, j]


@compiled
def _update(cell: int, own: np.ndarray, xs: np.ndarray, hs: np.ndarray, result: np.ndarray) -> None:
    """Write one layer's new part of the hidden vector into `result`."""
    is_relu = cell == RELU
    if cell == GRU:
        n = len(own)
        gates = _activated(_added(xs[: 2 * n], hs[: 2 * n], 1.0), is_relu, 0.5)
        new = _activated(_added(xs[2 * n :], _multiplied(gates[:n], hs[2 * n :]), 1.0), is_relu, 1.0)
        _copy(_blended(gates[n:], own, new), result)
    elif cell == LSTM:
        n, sums = len(own) // 2, _added(xs, hs, 1.0)
        gates, new = _activated(sums[: 2 * n], is_relu, 0.5), _activated(sums[2 * n : 3 * n], is_relu, 1.0)
        memory = _added(_multiplied(gates[n:], own[n:]), _multiplied(gates[:n], new), 1.0)
        _copy(_multiplied(_activated(sums[3 * n :], is_relu, 0.5), _activated(memory, is_relu, 1.0)), result)
        _copy(memory, result[n:])
    else:
        _copy(_activated(_added(xs, hs, 1.0), is_relu, 1.0), result)


@compiled
def images(cell: int, weights: np.ndarray, biases: np.ndarray, driven: np.ndarray, hidden: np.ndarray) -> np.ndarray:
    """For each symbol, the forms of the next hidden vector. Each error of `hidden` first becomes an unknown.

    Args:
        cell: TANH, RELU, GRU or LSTM.
        weights: For each layer, its matrix on its own h, and its matrix on the h below. The first layer has none below.
        biases: The biases of those matrices.
        driven: For each symbol, what it adds to the first layer's gates.
        hidden: The forms of the hidden vector.
    """
    size, columns = hidden.shape
    layer_size = size // len(weights)
    start = np.zeros((size, columns + size))
    _copy(hidden, start)
    for i in range(size):
        start[i, ERROR], start[i, columns + i] = 0.0, hidden[i, ERROR]

    result = np.empty((len(driven), size, columns + size))
    for layer in range(len(weights)):
        first = layer * layer_size
        own = start[first : first + layer_size]
        hs = _linear(weights[layer, 0], biases[layer, 0], own)
        for symbol in range(len(driven)):
            if layer:
                xs = _linear(weights[layer, 1], biases[layer, 1], result[symbol, first - layer_size : first])
            else:
                xs = np.zeros_like(hs)
                for i in range(len(xs)):
                    xs[i, CENTER] = xs[i, LOW] = xs[i, HIGH] = driven[symbol, i]
            _update(cell, own, xs, hs, result[symbol, first : first + layer_size])

    for image in result:
        for form in image:
            padding = PADDING * (1 + max(-form[LOW], form[HIGH]))
            form[ERROR] += padding
            form[LOW] -= padding
            form[HIGH] += padding
    return result


@compiled
def score_bounds(weights: np.ndarray, bias: np.ndarray, last_layer: np.ndarray) -> tuple[float, float]:
    """The least and the greatest score, for one row of weights."""
    score = _linear(weights, bias, last_layer)[0]
    return score[LOW], score[HIGH]


@compiled
def first_holding(forms: np.ndarray, lows: np.ndarray, highs: np.ndarray, count: int) -> int:
    """The first of `count` boxes that holds these forms, or −1."""
    for box in range(count):
        for i in range(len(forms)):
            if not lows[box, i] <= forms[i, LOW] or not forms[i, HIGH] <= highs[box, i]:
                break
        else:
            return box
    return -1


@compiled
def _scaled(value: float, is_unbounded: bool) -> float:
    """A value on the scale on which distances are taken. For one that may be of any size, that is logarithmic."""
    return 0.7 * math.asinh(value) if is_unbounded else value


@compiled
def diameter(forms: np.ndarray, is_unbounded: np.ndarray) -> float:
    """The diagonal of the box around these forms."""
    total = 0.0
    for i in range(len(forms)):
        total += (_scaled(forms[i, HIGH], is_unbounded[i]) - _scaled(forms[i, LOW], is_unbounded[i])) ** 2
    return math.sqrt(total)


@compiled
def middle(forms: np.ndarray, is_unbounded: np.ndarray) -> np.ndarray:
    """The middle of the box around these forms, on the scale of distances."""
    result = np.zeros(len(forms))
    for i in range(len(forms)):
        result[i] = _scaled((forms[i, LOW] + forms[i, HIGH]) / 2, is_unbounded[i])
    return result


@compiled
def nearest(point: np.ndarray, anchors: np.ndarray, count: int, radius: float) -> int:
    """The nearest of `count` anchors, or −1 if none is within the radius."""
    best, least = -1, radius * radius
    for n in range(count):
        total = 0.0
        for i in range(len(point)):
            total += (anchors[n, i] - point[i]) ** 2
            if total >= least:
                break
        else:
            best, least = n, total
    return best


@compiled
def grow(
    low: np.ndarray, high: np.ndarray, forms: np.ndarray, overshoot: float, floor: np.ndarray, ceiling: np.ndarray
) -> float:
    """Widen a box to hold these forms, and by a share of its width more. Returns the sum of its widths."""
    total = 0.0
    for i in range(len(forms)):
        least, most = forms[i, LOW], forms[i, HIGH]
        width = max(high[i], most) - min(low[i], least)
        # No value between −1 and 1 is so wide. This one drifts, and would otherwise take many small growths.
        extra = (max(overshoot, 0.3) if width > 3 else overshoot) * width + 1e-6
        if least < low[i]:
            low[i] = min(least, max(least - extra, floor[i]))
        if most > high[i]:
            high[i] = max(most, min(most + extra, ceiling[i]))
        total += width
    return total
