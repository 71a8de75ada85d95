"""The compact network of a one-tape Turing machine, with a unit for each row and column of its table, not each entry.

An entry (move, write, next) is packed into one integer. A column of the table is a sum over the stairs of the
rows, and one gated ramp for each further column picks the one that is meant. A few units unpack the entry. The
symbol behind the head is only carried across, so it is a sum and not a case.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from exactnda.machines.shift import Carry, VersatileShift
from exactnda.network.compact.sums import SELECT, UNPACK, Bits, CompactBuilder, Stairs, Sum, read_symbol, total

MOVES = ("stay", "right", "left")


class TableEntry(NamedTuple):
    move: str
    write: int
    next: int


Entries: TypeAlias = list[list[TableEntry]]
"""An entry for each state and symbol, by their numbers. Where there is no rule, it changes nothing."""


def read_table(shift: VersatileShift) -> Entries | None:
    """The table of a shift that is a Turing machine of one tape; None for any other."""
    if shift.depths != (2, 1):
        return None
    left, right = shift.sides
    if (len(left.head), right.head, left.tail) != (1, (), right.tail):
        return None
    states, symbols = left.numbering(0), right.numbering(0)
    table = [[TableEntry("stay", symbol, state) for symbol in symbols.values()] for state in states.values()]
    shapes = {(1, 1, ()): "stay", (2, 0, ()): "right", (1, 1, (Carry(0, 1),)): "left"}
    for rule in shift.rules:
        move = shapes.get((len(rule.gives[0]), len(rule.gives[1]), rule.carries))
        if move is None or rule.unless or list(map(len, rule.needs)) != [1, 1]:
            return None
        (state,), (read,) = rule.needs
        following, written = rule.gives[0] + rule.gives[1]
        table[states[state]][symbols[read]] = TableEntry(move, symbols[written], states[following])
    return table


def wire_table(builder: CompactBuilder, table: Entries, *, states_on_stairs: bool) -> list[Sum]:
    """The new point. Either the states or the symbols are the rows, and get the stairs."""
    encoding, (x, y) = builder.encoding, builder.point
    states, symbols = len(table), len(table[0])
    moves = [move for move in MOVES if any(entry.move == move for row in table for entry in row)]
    # Of write and next, the one with fewer values is unpacked. The other is then what remains.
    unpacks_write = symbols <= states
    few, many = sorted((states, symbols))

    def packed(entry: TableEntry) -> int:
        high, low = (entry.write, entry.next) if unpacks_write else (entry.next, entry.write)
        return (moves.index(entry.move) * few + high) * many + low

    numbers = [list(map(packed, row)) for row in table]
    state: Stairs | Bits
    read: Stairs | Bits
    if states_on_stairs:
        state = rows = read_symbol(Stairs, builder, "state", x, 0, 0)
        read = columns = read_symbol(Bits, builder, "read", y, 1, 0)
    else:
        state = columns = read_symbol(Bits, builder, "state", x, 0, 0)
        read = rows = read_symbol(Stairs, builder, "read", y, 1, 0)
    entry = _look_up(builder, list(zip(*numbers, strict=True)) if states_on_stairs else numbers, rows, columns)
    move = Stairs(builder, "move", UNPACK, entry, len(moves), few * many)
    field = Bits(builder, "write" if unpacks_write else "next", UNPACK, move.rest, few, many)
    write, following = (field.number, field.rest) if unpacks_write else (field.rest, field.number)

    base, spread = encoding.tail_base(1), encoding.spread
    written = (write * spread + read.rest) / base
    halves = {"stay": (state.rest, written), "right": ((write * spread + state.rest) / base, read.rest)}
    if "left" in moves:
        behind = read_symbol(Bits, builder, "behind", state.rest, 0, 1)
        halves["left"] = behind.rest, (behind.number * spread + written) / base
    usual = halves[moves[0]]
    new = list(usual)
    for n, name in enumerate(moves[1:], start=1):
        on = move.function([int(other == n) for other in range(len(moves))])
        for k, side in enumerate(builder.names):
            # Both halves lie in [0, 1]. The upper bound also holds while the symbol behind the head is not known.
            new[k] += builder.gated(f"{name}_{side}", halves[name][k] - usual[k], on, -1, base + 3)
    return [(following * spread + new[0]) / encoding.base(0, 0), new[1]]


def _look_up(builder: CompactBuilder, table: Sequence[Sequence[int]], rows: Stairs, columns: Bits) -> Sum:
    """``table[column][row]``: the first column, plus the difference to the one that is meant.

    A ramp cannot be negative, so column c's difference is lifted by c·lift, and that is taken off again.
    """
    first, *others = table
    differences = [[a - b for a, b in zip(column, first, strict=True)] for column in others]
    lift = max([0, *(-min(difference) for difference in differences)])
    parts = [rows.function(first), columns.number * -lift]
    for c, difference in enumerate(differences, start=1):
        most = max(difference) + c * lift
        input = rows.function(difference) + c * lift - columns.differs([c]) * most
        parts.append(builder.ramp(f"entry[{columns.name}={c}]", SELECT, input, most))
    return total(parts)
