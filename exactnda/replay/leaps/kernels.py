"""The compiled loops of a leap.

The tape is a binary tree whose equal subtrees are one node. For a node, a state and the end at which the head
enters, the memo holds the new node, the new state, the end by which the head leaves, and the steps. An answer
that is not there comes from bouncing between the node's halves.

Say a machine sweeps right over ones. Crossing a leaf of 8 ones takes 8 steps, once. A node of two such leaves is
then crossed by two look-ups, a node of two such nodes by two more, and a million ones by about forty.

The path from the head to the root is held open, as one *frame* for each level. Which half of a frame the head is
in is one bit of its position.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from exactnda.replay.engines.program import Array
from exactnda.support.compiling import compiled

# `counters`. LOW and HIGH are the bounds: the head must stay from LOW up to, but not at, HIGH.
HEAD, STATE, LEVEL, NODES, MOST_NODES, WORK, LOW, HIGH, SYMBOL_BITS, STATE_BITS, LEAF_ORDER = range(11)
COUNTERS = 11

# `clock`.
NOW, UNTIL, PERIOD = range(3)

# A frame: its halves; the memo's key for the visit, or 0; and a configuration to notice a cycle by.
LEFT, RIGHT, KEY, BOUNCES, SAVED_LEFT, SAVED_RIGHT, SAVED_STATE, SAVED_HEAD = range(8)
FRAME_COLUMNS = 8

# `times`, for each frame.
ENTERED, SAVED = range(2)

# Why a loop returned.
LIMIT, HALT, WORK_SPENT, NO_ROOM, OUT_OF_BOUNDS, CYCLE = range(6)

# A node is one integer: its two halves, or for a leaf −1 minus its packed symbols.
HALF_BITS = 31
HALF_MASK = (1 << HALF_BITS) - 1

LEAF_STEPS = 4096
STEPS_PER_WORK = 32
"""So many plain steps take about as long as one look-up."""


@compiled
def _scatter(value: int, size: int) -> int:
    """A place in a table whose size is a power of two."""
    mixed = np.uint64(value) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return np.int64(mixed >> np.uint64(32)) & (size - 1)  # type: ignore[return-value]


@compiled
def _node(content: int, nodes: Array, places: Any, counters: Array) -> int:
    """The number of the one node with this content. Numbers start at 1."""
    place = _scatter(content, places.shape[0])
    while places[place] != 0:
        if nodes[places[place]] == content:
            return int(places[place])
        place = (place + 1) & (places.shape[0] - 1)
    counters[NODES] += 1
    nodes[counters[NODES]], places[place] = content, counters[NODES]
    return int(counters[NODES])


@compiled
def number_nodes(contents: Array, nodes: Array, places: Any, counters: Array) -> Array:
    numbers = np.empty_like(contents)
    for n in range(contents.shape[0]):
        is_repeat = n > 0 and contents[n] == contents[n - 1]
        numbers[n] = numbers[n - 1] if is_repeat else _node(contents[n], nodes, places, counters)
    return numbers


@compiled
def _step_in_leaf(
    table: Array, bits: int, size: int, cells: int, state: int, at: int, most: int
) -> tuple[int, int, int, int]:
    """Step until the head leaves the leaf or finds no rule. A rule is (next state, symbol, move + 1), packed."""
    mask, taken = (1 << bits) - 1, 0
    while taken < most and 0 <= at < size:
        symbol = cells >> (at * bits) & mask
        rule = table[state << bits | symbol]
        if rule < 0:
            break
        cells ^= (symbol ^ (rule >> 2 & mask)) << (at * bits)
        state = rule >> (bits + 2)
        at += (rule & 3) - 1
        taken += 1
    return cells, state, at, taken


@compiled
def leap(
    table: Array,
    counters: Array,
    clock: Array,
    frames: Array,
    times: Array,
    nodes: Array,
    places: Any,
    memo: Array,
    memo_steps: Array,
) -> int:
    """Go on until the clock reaches UNTIL, or there is another reason to return. A later call resumes."""
    head, state, level = int(counters[HEAD]), int(counters[STATE]), int(counters[LEVEL])
    bits, state_bits, leaf_order = int(counters[SYMBOL_BITS]), int(counters[STATE_BITS]), int(counters[LEAF_ORDER])
    low, high, now, until = counters[LOW], counters[HIGH], clock[NOW], clock[UNTIL]
    reason = LIMIT
    while now < until:
        if counters[WORK] <= 0 or counters[NODES] > counters[MOST_NODES] or not low <= head < high:
            reason = WORK_SPENT if counters[WORK] <= 0 else OUT_OF_BOUNDS if not low <= head < high else NO_ROOM
            break
        counters[WORK] -= 1
        order = leaf_order + level
        first = head >> order << order
        last = first + (1 << order) - 1
        node = int(frames[level, first >> order & 1])
        key = 0
        if (head == first or head == last) and low <= first and last < high:  # noqa: SIM109
            key = (node << state_bits | state) << 1 | (head == last)
        slot = _scatter(key, memo.shape[0])

        if key != 0 and memo[slot, 0] == key and memo_steps[slot] <= until - now:
            answer = int(memo[slot, 1])
            node, state = answer >> (state_bits + 1), answer >> 1 & ((1 << state_bits) - 1)
            head = last + 1 if answer & 1 else first - 1
            now += memo_steps[slot]
        elif level > 0:
            level -= 1
            frames[level, LEFT], frames[level, RIGHT] = nodes[node] >> HALF_BITS, nodes[node] & HALF_MASK
            frames[level, KEY], frames[level, BOUNCES] = key, 0
            times[level, ENTERED] = now
            continue
        else:
            most = min(until - now, LEAF_STEPS)
            cells, state, at, taken = _step_in_leaf(
                table, bits, 1 << order, -1 - nodes[node], state, head - first, most
            )
            if taken == 0:
                reason = HALT
                break
            node, head = _node(-1 - cells, nodes, places, counters), first + at
            now += taken
            counters[WORK] -= taken // STEPS_PER_WORK
            if key != 0 and not first <= head <= last:
                memo[slot, 0], memo[slot, 1] = key, (node << state_bits | state) << 1 | (head > last)
                memo_steps[slot] = taken
        frames[level, first >> order & 1] = node

        # Close every frame that the head has left, and remember its answer.
        while head >> (order + 1) != first >> (order + 1):
            node = _node(frames[level, LEFT] << HALF_BITS | frames[level, RIGHT], nodes, places, counters)
            key = int(frames[level, KEY])
            if key != 0:
                slot = _scatter(key, memo.shape[0])
                memo[slot, 0], memo[slot, 1] = key, (node << state_bits | state) << 1 | (head > last)
                memo_steps[slot] = now - times[level, ENTERED]
            level, order = level + 1, order + 1
            frames[level, first >> order & 1] = node

        if _has_returned(frames, level, state, head):
            clock[PERIOD] = now - times[level, SAVED]
            reason = CYCLE
            break
        if _saves(frames, level, state, head):
            times[level, SAVED] = now
    counters[HEAD], counters[STATE], counters[LEVEL] = head, state, level
    clock[NOW] = now
    return reason


@compiled
def _has_returned(frames: Array, level: int, state: int, head: int) -> bool:
    """Whether the saved configuration has come back. The head has stayed in the frame, so its halves tell."""
    if frames[level, BOUNCES] == 0 or frames[level, SAVED_HEAD] != head or frames[level, SAVED_STATE] != state:
        return False
    if frames[level, SAVED_LEFT] != frames[level, LEFT] or frames[level, SAVED_RIGHT] != frames[level, RIGHT]:
        return False
    frames[level, BOUNCES] = 0
    return True


@compiled
def _saves(frames: Array, level: int, state: int, head: int) -> bool:
    """Save the configuration after 1, 2, 4, … bounces, and say if it did. That finds any cycle (Brent's method)."""
    frames[level, BOUNCES] += 1
    if frames[level, BOUNCES] & (frames[level, BOUNCES] - 1):
        return False
    frames[level, SAVED_LEFT], frames[level, SAVED_RIGHT] = frames[level, LEFT], frames[level, RIGHT]
    frames[level, SAVED_STATE], frames[level, SAVED_HEAD] = state, head
    return True


@compiled
def _pieces(counters: Array, frames: Array, blanks: Array, stack: Array) -> int:
    """List the subtrees that hang off the open path and are not blank, each as (node, level, first position)."""
    count = 0
    for level in range(counters[LEVEL], frames.shape[0]):
        order = counters[LEAF_ORDER] + level
        for half in range(2):
            is_open = level > counters[LEVEL] and half == counters[HEAD] >> order & 1
            if not is_open and frames[level, half] != blanks[level]:
                first = (counters[HEAD] >> order & ~1 | half) << order
                stack[count, 0], stack[count, 1], stack[count, 2] = frames[level, half], level, first
                count += 1
    return count


@compiled
def extent(counters: Array, frames: Array, nodes: Array, blanks: Array) -> tuple[int, int]:
    """The positions from which, and up to which, whole leaves hold the head and all that is not blank."""
    stack = np.empty((2 * frames.shape[0], 3), np.int64)
    leaf_order = counters[LEAF_ORDER]
    low = high = counters[HEAD] >> leaf_order << leaf_order
    for n in range(_pieces(counters, frames, blanks, stack)):
        for towards in range(2):
            node, first = stack[n, 0], stack[n, 2]
            for level in range(stack[n, 1] - 1, -1, -1):
                halves = nodes[node] >> HALF_BITS, nodes[node] & HALF_MASK
                half = towards if halves[towards] != blanks[level] else 1 - towards
                node, first = halves[half], first + (half << (leaf_order + level))
            low, high = min(low, first), max(high, first)
    return low, high + (1 << leaf_order)


@compiled
def spell(counters: Array, frames: Array, nodes: Array, blanks: Array, low: int, cells: Any) -> None:
    """Write the symbols from position `low` on into `cells`, which starts out blank."""
    stack = np.empty((3 * frames.shape[0], 3), np.int64)
    bits, leaf_order, high = counters[SYMBOL_BITS], counters[LEAF_ORDER], low + cells.shape[0]
    count = _pieces(counters, frames, blanks, stack)
    while count:
        count -= 1
        node, level, first = stack[count, 0], stack[count, 1], stack[count, 2]
        size = 1 << (leaf_order + level)
        if node == blanks[level] or first >= high or first + size <= low:
            continue
        if level == 0:
            for position in range(max(first, low), min(first + size, high)):
                cells[position - low] = (-1 - nodes[node]) >> ((position - first) * bits) & ((1 << bits) - 1)
            continue
        stack[count, 0], stack[count, 1], stack[count, 2] = nodes[node] >> HALF_BITS, level - 1, first
        count += 1
        stack[count, 0], stack[count, 1], stack[count, 2] = nodes[node] & HALF_MASK, level - 1, first + size // 2
        count += 1


@compiled
def step_plainly(
    table: Array, bits: int, cells: Any, state: int, at: int, most: int, saved: Any, saved_state: int, saved_at: int
) -> tuple[int, int, int, int]:
    """One step at a time on a row of cells. Returns the reason, the state, the head and the steps taken.

    It ends with OUT_OF_BOUNDS where the head leaves the row, and with CYCLE where it meets the saved configuration.
    """
    mask, size, differing = (1 << bits) - 1, cells.shape[0], 0
    for taken in range(most):
        rule = table[np.uint64(state << bits | cells[np.uint64(at)])]
        if rule < 0:
            return HALT, state, at, taken
        cells[np.uint64(at)] = rule >> 2 & mask
        state = rule >> (bits + 2)
        # Branches, so that the processor can guess the next cell before the rule is read.
        if rule & 3 == 2:
            at += 1
            if at == size:
                return OUT_OF_BOUNDS, state, at, taken + 1
        elif rule & 3 == 0:
            at -= 1
            if at < 0:
                return OUT_OF_BOUNDS, state, at, taken + 1
        if at == saved_at and state == saved_state:
            # A cell that differed last time most likely still does, so the search goes on from there.
            searched = 0
            while searched < size and cells[differing] == saved[differing]:
                differing, searched = (differing + 1) % size, searched + 1
            if searched == size:
                return CYCLE, state, at, taken + 1
    return LIMIT, state, at, most
