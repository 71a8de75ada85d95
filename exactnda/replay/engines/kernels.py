"""The compiled loops of the window engine. Integers only; `layout` names the columns of their arrays.

A coordinate is (v + c·t)/D, where v spells the symbols in the window and t in [0, 1] is the unread rest of
the side. A unit's value is then a *form*: a constant, and a coefficient for each coordinate's t. If the
network's output form equals the form of the next configuration, the two are equal whatever t is.

Take base 10, D = 1000, and a side that begins 3, 7. Its coordinate is (370 + 10·t)/1000. The branch that pops
the 3 is 10·x - 3, which gives (700 + 100·t)/1000. That is the form of a side that begins 7, so the step is
right on every tape that begins 3, 7, and the rest was never read.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from exactnda.network.circuit import HEAVISIDE, LINEAR
from exactnda.replay.engines import layout as at
from exactnda.replay.engines.program import Array
from exactnda.support.compiling import compiled, inlined

# Unsigned indices spare the test for negative ones.
_u: Any = np.uint64


# The shift: a step finds the cell from the tops of the stacks, and replaces those tops.


@compiled
def run_shift(counters: Array, sides: Array, radix: Array, stacks: Any, index: Any, cells: Array) -> int:
    """Step the shift alone, and return the reason for stopping."""
    count, block = sides.shape[0], at.DIGITS + radix.shape[1]
    steps, moves, until = counters[at.STEPS], counters[at.MOVES], counters[at.UNTIL]
    root, reason = index[counters[at.ROOT]], at.LIMIT
    while steps < until:
        found = _find_row(sides, count, radix, stacks, index, root)
        if found <= 0:
            reason = at.MORE_TAPE if found < 0 else at.NEW_CELL
            break
        row = _u(found)
        flags = cells[row, at.FLAGS]
        if flags > at.COUNTED and _must_stop(flags, moves == counters[at.FIRST_MOVE]):
            reason = at.FLAGGED
            break
        _push(sides, count, cells, row, block, stacks)
        for k in range(count):
            sides[k, at.LOWEST] = min(sides[k, at.LOWEST], sides[k, at.TOP])
        steps += flags & at.COUNTED
        moves += 1
    counters[at.STEPS], counters[at.MOVES] = steps, moves
    return reason


@inlined
def _find_row(sides: Array, count: int, radix: Array, stacks: Any, index: Any, root: int) -> int:
    """The cell's row; 0 if it has none yet, and -1 if a stack needs more symbols or more room."""
    link = root
    for k in range(count):
        top, depth = sides[k, at.TOP], sides[k, at.DEPTH]
        if top < depth or top + radix.shape[1] > stacks.shape[1]:
            return -1
        for p in range(depth):
            link = index[_u(link + stacks[k, _u(top - 1 - p)])]
    return link


@inlined
def _must_stop(flags: int, is_first_move: bool) -> bool:
    """For a flagged cell. A run that stopped at a watched cell must be able to leave it when it resumes."""
    return (flags & (at.HALTS | at.EXACT_ONLY)) != 0 or not is_first_move


@inlined
def _push(sides: Array, count: int, cells: Array, row: int, block: int, stacks: Any) -> None:
    """Replace the symbols that the cell reads with those that it writes."""
    for k in range(count):
        start = at.BLOCKS + k * block
        pushed = cells[row, _u(start + at.PUSHED)]
        top = sides[k, at.TOP] - sides[k, at.DEPTH] + pushed
        for p in range(pushed):
            stacks[k, _u(top - 1 - p)] = cells[row, _u(start + at.DIGITS + p)]
        sides[k, at.TOP] = top


# The three levels together: the shift gives the next window, and the NDA and the network must arrive at its form.


@compiled
def run_lockstep(
    counters: Array,
    sides: Array,
    radix: Array,
    stacks: Any,
    index: Any,
    cells: Array,
    bases: Array,
    spread: int,
    powers: Array,
    units: Array,
    code: Array,
    inputs: Array,
    outputs: Array,
    values: Array,
    opened: int,
) -> int:
    """Step shift, NDA and network together, and return before any step on which their forms differ."""
    count, block = sides.shape[0], at.DIGITS + radix.shape[1]
    dimension = inputs.shape[0]
    size = _padded(dimension)
    one = units[0, 0]  # D, since an empty window leaves the whole interval to t.
    steps, moves, until = counters[at.STEPS], counters[at.MOVES], counters[at.UNTIL]
    root, reason = index[counters[at.ROOT]], at.LIMIT
    while steps < until:
        found = _find_row(sides, count, radix, stacks, index, root)
        if found <= 0:
            reason = at.MORE_TAPE if found < 0 else at.NEW_CELL
            break
        row = _u(found)
        flags = cells[row, at.FLAGS]
        if flags > at.COUNTED and _must_stop(flags, moves == counters[at.FIRST_MOVE]):
            reason = at.FLAGGED
            break

        agreed = True
        for k in range(count):
            start = at.BLOCKS + k * block
            top, depth = sides[k, at.TOP], sides[k, at.DEPTH]
            length, value = sides[k, at.LENGTH], sides[k, at.VALUE]
            if length < depth or length > sides[k, at.LONGEST]:
                # The same point in a fresh window: all levels were equal to ψ of these digits a step ago.
                length = min(sides[k, at.FRESH], top)
                value = _fresh_window(stacks, k, top, length, bases, spread)

            popped = _popped(stacks, k, top, depth, bases)
            written = _written(cells, row, start, k, bases)
            kept = length - depth
            next_length = kept + cells[row, _u(start + at.PUSHED)]
            next_value = value + spread * (written - popped) * powers[k, _u(kept)]
            sides[k, at.NEXT_LENGTH], sides[k, at.NEXT_VALUE] = next_length, next_value

            unit, next_unit = units[k, _u(length)], units[k, _u(next_length)]
            x, next_x = value * unit, next_value * next_unit
            agreed &= _nda_agrees(cells, row, start, x, unit, next_x, next_unit)
            _load(values, inputs, k, count, x, unit, _reach(sides, k, unit))
        agreed &= _evaluate(code, cells[row, at.PLAN_START], cells[row, at.PLAN_END], values, size, opened, one)
        agreed &= _network_agrees(values, outputs, dimension, sides, count, units)
        if not agreed:
            reason = at.UNSETTLED
            break

        _push(sides, count, cells, row, block, stacks)
        for k in range(count):
            sides[k, at.LENGTH] = sides[k, at.NEXT_LENGTH]
            sides[k, at.VALUE] = sides[k, at.NEXT_VALUE]
        steps += flags & at.COUNTED
        moves += 1
    counters[at.STEPS], counters[at.MOVES] = steps, moves
    return reason


@inlined
def _fresh_window(stacks: Any, k: int, top: int, length: int, bases: Array, spread: int) -> int:
    """The number that side k's nearest `length` symbols spell."""
    tail = bases.shape[1] - 1
    number = 0
    for p in range(length):
        number = number * bases[k, _u(min(p, tail))] + spread * stacks[k, _u(top - 1 - p)]
    return number


@inlined
def _popped(stacks: Any, k: int, top: int, depth: int, bases: Array) -> int:
    """The number that the symbols read from side k spell, divided by `spread`."""
    number = 0
    for p in range(depth):
        number = number * bases[k, p] + stacks[k, _u(top - 1 - p)]
    return number


@inlined
def _written(cells: Array, row: int, start: int, k: int, bases: Array) -> int:
    """The number that the symbols written to side k spell, divided by `spread`."""
    number = 0
    for p in range(cells[row, _u(start + at.PUSHED)]):
        number = number * bases[k, p] + cells[row, _u(start + at.DIGITS + p)]
    return number


@inlined
def _nda_agrees(cells: Array, row: int, start: int, x: int, unit: int, next_x: int, next_unit: int) -> bool:
    """Whether x + unit·t lies in the cell, and the cell's branch takes it to next_x + next_unit·t."""
    edge, width = cells[row, _u(start + at.EDGE)], cells[row, _u(start + at.WIDTH)]
    slope, offset = cells[row, _u(start + at.SLOPE)], cells[row, _u(start + at.OFFSET)]
    divisor = cells[row, _u(start + at.DIVISOR)]
    inside = (edge <= x) & (x + unit <= edge + width)
    same_constant = slope * x + offset == divisor * next_x
    same_coefficient = slope * unit == divisor * next_unit
    agreed: bool = inside & same_constant & same_coefficient
    return agreed


@inlined
def _network_agrees(values: Array, outputs: Array, dimension: int, sides: Array, count: int, units: Array) -> bool:
    """Whether each output unit holds the form that `_load` would give its coordinate on the next step."""
    agreed = True
    for c in range(dimension):
        is_upper_corner = c >= count
        k = c - count if is_upper_corner else c
        slot = outputs[c, at.SLOT]
        unit = units[k, _u(sides[k, at.NEXT_LENGTH])] * outputs[c, at.DENOMINATOR]
        reach = _reach(sides, k, unit)
        agreed &= values[_u(slot)] == sides[k, at.NEXT_VALUE] * unit + (unit - reach if is_upper_corner else 0)
        for other in range(dimension):
            coefficient = reach if other == c else 0
            agreed &= values[_u(slot + 1 + other)] == coefficient
    return agreed


# The network: a unit's form lies in `values` at its slot, the constant first and then the coefficients.


@inlined
def _padded(dimension: int) -> int:
    """The number of coefficients in a slot. It is even, so that `_evaluate` can take them two at a time."""
    return dimension + dimension % 2


@inlined
def _reach(sides: Array, k: int, unit: int) -> int:
    """How much the unread rest of side k can add to a window whose last digit is worth `unit`."""
    reach: int = (unit >> sides[k, at.REACH_PLACES]) * sides[k, at.REACH]
    return reach


@inlined
def _load(values: Array, inputs: Array, k: int, count: int, x: int, unit: int, reach: int) -> None:
    """Put side k into its state units. On a side of one symbol t is 0, and 1 for a cylinder's upper corner."""
    slot = inputs[k]
    values[_u(slot)] = x
    values[_u(slot + 1 + k)] = reach
    if inputs.shape[0] > count:
        upper = count + k
        slot = inputs[upper]
        values[_u(slot)] = x + unit - reach
        values[_u(slot + 1 + upper)] = reach


@inlined
def _evaluate(code: Array, gate: int, end: int, values: Array, size: int, opened: int, one: int) -> bool:
    """Evaluate the gates from `gate` to `end` from their weights. False if some sign depends on the unread rest.

    A unit that may pass its ceiling is also False, since later sums could overflow.
    `opened` is a set of coordinates, one bit each: those whose t stays below 1.
    """
    while gate < end:
        target = code[_u(gate + at.TARGET)]
        first_term = gate + at.RECORD
        next_gate = first_term + at.TERM * code[_u(gate + at.TERMS)]
        total = code[_u(gate + at.BIAS)] * one
        rise = fall = 0  # How far the t's can move the sum from `total`.
        rising = 0  # The set of coordinates whose coefficient is positive.
        for c in range(0, size, 2):
            constant = this = following = 0
            term = first_term
            while term < next_gate:
                source, weight = code[_u(term + at.SOURCE)], code[_u(term + at.WEIGHT)]
                constant += weight * values[_u(source)]
                this += weight * values[_u(source + c + 1)]
                following += weight * values[_u(source + c + 2)]
                term += at.TERM
            if c == 0:
                total += constant
            values[_u(target + c + 1)] = this
            values[_u(target + c + 2)] = following
            rise += max(this, 0) + max(following, 0)
            fall += min(this, 0) + min(following, 0)
            rising |= _member(c, this > 0) | _member(c + 1, following > 0)

        low, high = total + fall, total + rise
        activation = code[_u(gate + at.ACTIVATION)]
        heaviside = activation == HEAVISIDE
        if (low >= 0 and not heaviside) or activation == LINEAR:
            # The unit is on for every t, so the form passes through.
            if max(high, -low) > code[_u(gate + at.CEILING)] * one:
                return False
            values[_u(target)] = total
        else:
            # H(0) = 1, so a Heaviside unit fires at high = 0, unless that takes a t of 1 which is never reached.
            if low < 0 and (high > 0 or (high == 0 and heaviside and not rising & opened)):
                return False
            values[_u(target)] = one if low >= 0 else 0
            for c in range(0, size, 2):
                values[_u(target + c + 1)] = values[_u(target + c + 2)] = 0
        gate = next_gate
    return True


@inlined
def _member(coordinate: int, included: bool) -> int:
    """The set of just this coordinate, or the empty set."""
    return included << coordinate


# Plans: the gates that a step in one cell has to evaluate.


@compiled
def plan_cell(
    cell: Array,
    sides: Array,
    block: int,
    one: int,
    code: Array,
    starts: Array,
    inputs: Array,
    outputs: Array,
    values: Array,
    opened: int,
    free: int,
) -> int:
    """Bound every unit on the cell's whole box, and list at `free` the gates that can matter there.

    A plan holds the network's own weights and nothing computed from them. It leaves out only units that
    are off on the whole box, and units that feed nothing else. Returns where the plan ends, or -1 if a
    sign changes inside the box and so every gate must be evaluated.
    """
    count, size = sides.shape[0], _padded(inputs.shape[0])
    for k in range(count):
        start = at.BLOCKS + k * block
        width = cell[start + at.WIDTH]
        _load(values, inputs, k, count, cell[start + at.EDGE], width, _reach(sides, k, width))
    if not _evaluate(code, 0, _end_of_gate(code, starts[-1]), values, size, opened, one):
        return -1
    needed = _needed_slots(code, starts, outputs, values, size)
    for gate in starts:
        if needed[code[gate + at.TARGET]]:
            free = _copy_gate(code, gate, needed, free)
    return free


@inlined
def _end_of_gate(code: Array, gate: int) -> int:
    end: int = gate + at.RECORD + at.TERM * code[gate + at.TERMS]
    return end


@inlined
def _needed_slots(code: Array, starts: Array, outputs: Array, values: Array, size: int) -> Any:
    """Mark the outputs, and each unit that feeds a marked one and whose form on the box is not zero."""
    needed = np.zeros(values.shape[0], np.bool_)
    for c in range(outputs.shape[0]):
        needed[outputs[c, at.SLOT]] = True
    # A gate comes after its sources, so one pass backwards finds them all.
    for gate in starts[::-1]:
        if needed[code[gate + at.TARGET]]:
            for term in range(gate + at.RECORD, _end_of_gate(code, gate), at.TERM):
                source = code[term + at.SOURCE]
                for c in range(size + 1):
                    needed[source] |= values[source + c] != 0
    return needed


@inlined
def _copy_gate(code: Array, gate: int, needed: Any, copy: int) -> int:
    """Write the gate at `copy` with only its needed terms, and return where it ends."""
    for column in range(at.RECORD):
        code[copy + column] = code[gate + column]
    end = copy + at.RECORD
    kept = 0
    for term in range(gate + at.RECORD, _end_of_gate(code, gate), at.TERM):
        if needed[code[term + at.SOURCE]]:
            code[end + at.SOURCE] = code[term + at.SOURCE]
            code[end + at.WEIGHT] = code[term + at.WEIGHT]
            end += at.TERM
            kept += 1
    code[copy + at.TERMS] = kept
    return end
