"""The negated claim in SMT-LIB linear real arithmetic, for a third opinion."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from exactnda.machines.words import Words
from exactnda.network.circuit import HEAVISIDE, LINEAR, RAMP
from exactnda.network.construction import Construction
from exactnda.support.errors import InputError, printable
from exactnda.support.exact import Rational
from exactnda.support.options import MAX_UNITS

_EXACT = "; sat: the model's point is a counterexample."
_HULL = (
    "; sat: the model's point is a counterexample only if it encodes a configuration. Linear arithmetic\n"
    "; cannot leave out the gaps inside a cell that this encoding has."
)

_VALUES = {RAMP: "(ite (>= s 0.0) s 0.0)", HEAVISIDE: "(ite (>= s 0.0) 1.0 0.0)", LINEAR: "s"}


def claim_to_smt(built: Construction, max_units: int = MAX_UNITS) -> str:
    """An SMT-LIB script that is unsatisfiable if the network follows the machine's own step on every cell.

    No name from the user's files is written, so none can be taken for a command.
    """
    encoding, circuit = built.encoding, built.circuit
    if built.shift.cell_count * encoding.dimension > max_units:
        raise InputError(
            f"the claim lists {encoding.dimension} equations for each of {built.shift.cell_count:,} cells, "
            f"above the limit of {max_units:,}; see --max-units"
        )
    point = [f"u{node}" for node in circuit.inputs]
    lines = [
        "; The claim that one pass of the network is one step of its machine, negated. Made by exactnda.",
        f"; The encoding is {encoding.kind}. uN is unit N; higher numbers are the state units' new values.",
        "; unsat: the network is right on every configuration.",
        _EXACT if encoding.kind == "goedel" else _HULL,
        *(f"; The machine is derived ({kind}); this claim leaves that out." for kind in built.machine.derived()),
        *(f"; Note: {printable(caveat).removesuffix('.')}." for caveat in built.outside_claim),
        "(set-logic QF_LRA)",
        *(f"(declare-const {name} Real)" for name in point),
    ]
    for node, activation, constant, terms in circuit.gates:
        total = _join("+", [_number(constant), *(f"(* {_number(weight)} u{source})" for source, weight in terms)])
        lines.append(f"(define-fun u{node} () Real (let ((s {total})) {_VALUES[activation]}))")
    lines += ["(assert (or false", *(f" {_errs_in(built, cell)}" for cell in built.shift.cells()), "))", "(check-sat)"]
    return "\n".join(lines) + "\n"


def _errs_in(built: Construction, cell: Words) -> str:
    """The formula for: the point is in the cell, and some state unit misses the machine's next configuration."""
    encoding, count = built.encoding, len(cell)
    after = built.machine.step(cell) or cell
    inside: list[str] = []
    right = []
    for c, (source, result) in enumerate(zip(built.circuit.inputs, built.circuit.outputs, strict=True)):
        k, x = c % count, f"u{source}"
        (low, width), (new_low, new_width) = encoding.interval(k, cell[k]), encoding.interval(k, after[k])
        inside += _within(built, c, x, low, width)
        slope = new_width / width
        right.append(f"(= u{result} (+ (* {_number(slope)} {x}) {_number(new_low - slope * low)}))")
    return _join("and", [*inside, f"(not {_join('and', right)})"])


def _within(built: Construction, c: int, x: str, low: Rational, width: Rational) -> Iterator[str]:
    """The conditions for coordinate `c`, named `x`, to lie in the interval that starts at `low`."""
    encoding, count = built.encoding, len(built.encoding.sides)
    top = encoding.top(c % count, built.shift.depths[c % count])
    if not top:
        yield f"(= {x} {_number(low + width if c >= count else low)})"
    else:
        yield f"(< u{built.circuit.inputs[c - count]} {x})" if c >= count else f"(<= {_number(low)} {x})"
        yield f"({'<=' if c >= count or encoding.has_gaps else '<'} {x} {_number(low + width * top)})"


def _join(operator: str, parts: Sequence[str]) -> str:
    return parts[0] if len(parts) == 1 else f"({operator} {' '.join(parts)})"


def _number(value: Rational) -> str:
    size = (
        f"{abs(value.numerator)}.0" if value.denominator == 1 else f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
    )
    return f"(- {size})" if value < 0 else size
