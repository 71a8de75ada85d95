"""The compiled loops of the window engine. Integers only.

A coordinate is (v + c·t)/D, where v spells the symbols in the window and t in [0, 1] is the unread rest of
the side. A unit's value is then a *form*: one integer, and one more for each coordinate's t. If the
network's output form equals the form of the next configuration, the two are equal whatever t is.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from exactnda.replay.engines import layout as at
from exactnda.replay.engines.program import Array

Function = TypeVar("Function", bound=Callable[..., Any])

# Unsigned indices spare the test for negative ones.
_u: Any = np.uint64


def _compiled(function: Function) -> Function:
    try:
        return cast(Function, numba.njit(nogil=True, cache=True)(function))
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        return cast(Function, numba.njit(nogil=True)(function))


def _inlined(function: Function) -> Function:
    return cast(Function, numba.njit(inline="always")(function))


@_inlined
def _evaluate(code: Array, at_gate: int, end: int, values: Array, size: int, opened: int, one: int) -> bool:
    """Evaluate gates from their weights. False if some sign depends on the unread rest.

    Bit c of `opened` says that coordinate c's t stays below 1.
    """
    while at_gate < end:
        target = code[_u(at_gate + at.TARGET)]
        first = at_gate + at.RECORD
        last = first + 2 * code[_u(at_gate + at.TERMS)]
        total = code[_u(at_gate + at.BIAS)] * one
        rise = fall = rising = 0
        # Coordinates go two at a time; `size` is even, the slots being padded.
        for c in range(0, size, 2):
            constant = a = b = 0
            term = first
            while term < last:
                source, weight = code[_u(term)], code[_u(term + 1)]
                constant += weight * values[_u(source)]
                a += weight * values[_u(source + c + 1)]
                b += weight * values[_u(source + c + 2)]
                term += 2
            if c == 0:
                total += constant
            values[_u(target + c + 1)], values[_u(target + c + 2)] = a, b
            rise += max(a, 0) + max(b, 0)
            fall += min(a, 0) + min(b, 0)
            rising |= ((a > 0) | (b > 0) << 1) << c
        low, high = total + fall, total + rise
        heaviside = code[_u(at_gate + at.IS_HEAVISIDE)]
        if low >= 0 and not heaviside:
            if high > code[_u(at_gate + at.CEILING)] * one:
                return False
            values[_u(target)] = total
        else:
            if low < 0 and (high > 0 or (high == 0 and heaviside and not rising & opened)):
                return False
            values[_u(target)] = one if low >= 0 else 0
            for c in range(0, size, 2):
                values[_u(target + c + 1)] = values[_u(target + c + 2)] = 0
        at_gate = last
    return True


@_inlined
def _find_cell(sides: Array, count: int, radix: Array, stacks: Any) -> int:
    """The cell's number, or -1 if a stack needs more symbols or more room."""
    cell = 0
    for k in range(count):
        top, depth = sides[k, at.TOP], sides[k, at.DEPTH]
        if top < depth or top + radix.shape[1] > stacks.shape[1]:
            return -1
        for p in range(depth):
            cell = cell * radix[k, p] + stacks[k, _u(top - 1 - p)]
    return cell


@_inlined
def _push(sides: Array, count: int, cells: Array, row: int, block: int, stacks: Any) -> None:
    for k in range(count):
        start = at.BLOCKS + k * block
        pushed = cells[row, _u(start + at.PUSHED)]
        top = sides[k, at.TOP] - sides[k, at.DEPTH] + pushed
        for p in range(pushed):
            stacks[k, _u(top - 1 - p)] = cells[row, _u(start + at.DIGITS + p)]
        sides[k, at.TOP] = top


@_compiled
def run_shift(counters: Array, sides: Array, radix: Array, stacks: Any, index: Any, cells: Array) -> int:
    """Step the shift alone."""
    count, block = sides.shape[0], at.DIGITS + radix.shape[1]
    steps, moves, until, reason = counters[at.STEPS], counters[at.MOVES], counters[at.UNTIL], at.LIMIT
    while steps < until:
        cell = _find_cell(sides, count, radix, stacks)
        if cell < 0 or index[_u(cell)] < 0:
            counters[at.CELL], reason = cell, at.MORE_TAPE if cell < 0 else at.NEW_CELL
            break
        row = _u(index[_u(cell)])
        flags = cells[row, at.FLAGS]
        if flags > at.COUNTED and (flags & ~at.WATCHED > at.COUNTED or moves != counters[at.FIRST_MOVE]):
            reason = at.FLAGGED
            break
        _push(sides, count, cells, row, block, stacks)
        for k in range(count):
            sides[k, at.LOWEST] = min(sides[k, at.LOWEST], sides[k, at.TOP])
        steps += flags & at.COUNTED
        moves += 1
    counters[at.STEPS], counters[at.MOVES] = steps, moves
    return reason


@_compiled
def run_tape(counters: Array, sides: Array, radix: Array, stacks: Any, index: Any, cells: Array) -> None:
    """`run_shift` for its commonest case, with everything in registers; it stops at anything unusual.

    The case is two sides that are popped two deep and one deep, and pushed at most three symbols.
    When a run is split among cores this loop is the part that cannot be shared out.
    """
    left, right, table = stacks[0], stacks[1], cells.ravel()
    first, second = at.BLOCKS + at.PUSHED, at.BLOCKS + at.DIGITS + radix.shape[1] + at.PUSHED
    x, y, lowest_x, lowest_y = sides[0, at.TOP], sides[1, at.TOP], sides[0, at.LOWEST], sides[1, at.LOWEST]
    wide, narrow, room, columns = radix[0, 1] * radix[1, 0], radix[1, 0], stacks.shape[1] - 4, cells.shape[1]
    steps, until = counters[at.STEPS], counters[at.UNTIL]
    while steps < until and 2 <= x < room and 1 <= y < room:
        row = index[_u(left[_u(x - 1)] * wide + left[_u(x - 2)] * narrow + right[_u(y - 1)])] * columns
        if row < 0 or table[_u(row + at.FLAGS)] != at.COUNTED:
            break
        x = _push_few(left, x - 2, table, row + first)
        y = _push_few(right, y - 1, table, row + second)
        lowest_x, lowest_y = min(lowest_x, x), min(lowest_y, y)
        steps += 1
    counters[at.MOVES] += steps - counters[at.STEPS]
    counters[at.STEPS] = steps
    sides[0, at.TOP], sides[1, at.TOP], sides[0, at.LOWEST], sides[1, at.LOWEST] = x, y, lowest_x, lowest_y


@_inlined
def _push_few(stack: Any, top: int, table: Array, word: int) -> int:
    """Each length has its own branch, so the processor can guess the next top before the table is read."""
    length = table[_u(word)]
    if length == 3:
        stack[_u(top)], stack[_u(top + 1)] = table[_u(word + 3)], table[_u(word + 2)]
        stack[_u(top + 2)] = table[_u(word + 1)]
        return top + 3
    if length == 2:
        stack[_u(top)], stack[_u(top + 1)] = table[_u(word + 2)], table[_u(word + 1)]
        return top + 2
    if length == 1:
        stack[_u(top)] = table[_u(word + 1)]
        return top + 1
    return top


@_compiled
def run_lockstep(
    counters: Array,
    sides: Array,
    radix: Array,
    stacks: Any,
    index: Any,
    cells: Array,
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
    count, block, dimension = sides.shape[0], at.DIGITS + radix.shape[1], inputs.shape[0]
    size, one = dimension + dimension % 2, units[0, 0]
    steps, moves, until, reason = counters[at.STEPS], counters[at.MOVES], counters[at.UNTIL], at.LIMIT
    while steps < until:
        cell = _find_cell(sides, count, radix, stacks)
        if cell < 0 or index[_u(cell)] < 0:
            counters[at.CELL], reason = cell, at.MORE_TAPE if cell < 0 else at.NEW_CELL
            break
        row = _u(index[_u(cell)])
        flags = cells[row, at.FLAGS]
        if flags > at.COUNTED and (flags & ~at.WATCHED > at.COUNTED or moves != counters[at.FIRST_MOVE]):
            reason = at.FLAGGED
            break
        agreed = True
        for k in range(count):
            top, depth, length, value = sides[k, at.TOP], sides[k, at.DEPTH], sides[k, at.LENGTH], sides[k, at.VALUE]
            if length < depth or length > sides[k, at.LONGEST]:
                # The same number with a fresh window: all levels were equal to ψ of these digits a step ago.
                length, value = min(sides[k, at.FRESH], top), 0
                for p in range(length):
                    base = spread * (radix[k, _u(min(p, radix.shape[1] - 1))] - 1) + 1
                    value = value * base + spread * stacks[k, _u(top - 1 - p)]
            start = at.BLOCKS + k * block
            popped, pushed, written = 0, cells[row, _u(start + at.PUSHED)], 0
            for p in range(depth):
                popped = popped * (spread * (radix[k, p] - 1) + 1) + stacks[k, _u(top - 1 - p)]
            for p in range(pushed):
                written = written * (spread * (radix[k, p] - 1) + 1) + cells[row, _u(start + at.DIGITS + p)]
            next_length = length - depth + pushed
            next_value = value + spread * (written - popped) * powers[k, _u(length - depth)]
            sides[k, at.NEXT_LENGTH], sides[k, at.NEXT_VALUE] = next_length, next_value
            unit, next_unit = units[k, _u(length)], units[k, _u(next_length)]
            x, edge = value * unit, cells[row, _u(start + at.EDGE)]
            slope, divisor = cells[row, _u(start + at.SLOPE)], cells[row, _u(start + at.DIVISOR)]
            # The NDA: the point lies in the cell, and the cell's branch takes it to the shift's next point.
            agreed &= (edge <= x) & (x + unit <= edge + cells[row, _u(start + at.WIDTH)])
            agreed &= slope * x + cells[row, _u(start + at.OFFSET)] == divisor * next_value * next_unit
            agreed &= slope * unit == divisor * next_unit
            _load(values, inputs, k, count, x, unit, sides[k, at.MOVING])
        agreed &= _evaluate(code, cells[row, at.PLAN_START], cells[row, at.PLAN_END], values, size, opened, one)
        for c in range(dimension):
            k = c if c < count else c - count
            slot, unit = outputs[c, 0], units[k, _u(sides[k, at.NEXT_LENGTH])] * outputs[c, 1]
            moving = sides[k, at.MOVING]
            agreed &= values[_u(slot)] == (sides[k, at.NEXT_VALUE] + (c >= count) * (1 - moving)) * unit
            for other in range(dimension):
                agreed &= values[_u(slot + 1 + other)] == (other == c) * moving * unit
        if not agreed:
            reason = at.UNSETTLED
            break
        _push(sides, count, cells, row, block, stacks)
        for k in range(count):
            sides[k, at.LENGTH], sides[k, at.VALUE] = sides[k, at.NEXT_LENGTH], sides[k, at.NEXT_VALUE]
        steps += flags & at.COUNTED
        moves += 1
    counters[at.STEPS], counters[at.MOVES] = steps, moves
    return reason


@_inlined
def _load(values: Array, inputs: Array, k: int, count: int, x: int, unit: int, moving: int) -> None:
    """Put side k into its state units. On a side of one symbol t is 0, and 1 for a cylinder's upper corner."""
    values[_u(inputs[k])], values[_u(inputs[k] + 1 + k)] = x, moving * unit
    if inputs.shape[0] > count:
        slot = inputs[count + k]
        values[_u(slot)], values[_u(slot + 1 + count + k)] = x + (1 - moving) * unit, moving * unit


@_compiled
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
    count, dimension = sides.shape[0], inputs.shape[0]
    size = dimension + dimension % 2
    for k in range(count):
        start = at.BLOCKS + k * block
        _load(values, inputs, k, count, cell[start + at.EDGE], cell[start + at.WIDTH], sides[k, at.MOVING])
    end = starts[-1] + at.RECORD + 2 * code[starts[-1] + at.TERMS]
    if not _evaluate(code, 0, end, values, size, opened, one):
        return -1
    needed = np.zeros(values.shape[0], np.bool_)
    for c in range(dimension):
        needed[outputs[c, 0]] = True
    for n in range(starts.shape[0] - 1, -1, -1):
        if needed[code[starts[n] + at.TARGET]]:
            for term in range(code[starts[n] + at.TERMS]):
                source = code[starts[n] + at.RECORD + 2 * term]
                for c in range(size + 1):
                    needed[source] |= values[source + c] != 0
    for gate in starts:
        if needed[code[gate + at.TARGET]]:
            record = free
            for column in range(at.RECORD):
                code[record + column] = code[gate + column]
            free += at.RECORD
            for term in range(gate + at.RECORD, gate + at.RECORD + 2 * code[gate + at.TERMS], 2):
                if needed[code[term]]:
                    code[free], code[free + 1] = code[term], code[term + 1]
                    free += 2
            code[record + at.TERMS] = (free - record - at.RECORD) // 2
    return free
