"""Each lemma yields claims about what exactnda's own functions return for symbolic arguments.

With `wrong` set it makes one plausible mistake, and must then be false. A hypothesis such as "the digit v is below
the size" is built in by writing the size as v + 1 + s, and t in [0, 1) as α/(α + β), so that every claim is about
all non-negative values of its symbols.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

from gmpy2 import mpq
from sympy import Rational, symbols, sympify

from exactnda.machines.shift import VersatileShift
from exactnda.machines.words import Side
from exactnda.network import nda, paper
from exactnda.network.builder import BIAS
from exactnda.network.encoding import Encoding
from exactnda.support.options import EncodingName
from proofs.claims import Claim
from proofs.symbolic import SymbolicSide, branch, interval, point

g, n = symbols("g n", integer=True, positive=True)
p, q, r, s, u, v, w = symbols("p q r s u v w", integer=True, nonnegative=True)
alpha, slack, edge, excess = symbols("alpha slack xi z", nonnegative=True)
beta, slope, gate, width = symbols("beta lambda G width", positive=True)
t = alpha / (alpha + beta)

KINDS: tuple[EncodingName, ...] = ("goedel", "cantor")
PLAIN, REFINED = SymbolicSide((), g), SymbolicSide((n,), g)


def words_compose(wrong: bool) -> Iterator[Claim]:
    """ψ(word·rest) = low(word) + width(word)·ψ(rest), wherever a longer word is cut."""
    for kind in KINDS:
        for side, word, cut in ((PLAIN, (u, v), 1), (REFINED, (q, u, v), 1), (REFINED, (q, u, v, w), 2)):
            rest = point(kind, side if wrong else PLAIN, word[cut:], t)
            yield Claim(point(kind, side, word, t) - point(kind, side, word[:cut], rest))


def cells_are_apart(wrong: bool) -> Iterator[Claim]:
    """A point lies below the next symbol's cell, the next state's, and 1. Under Cantor a cell's width lies between."""
    for states, size, following in ((q + 1 + r, v + 2 + s, (q, v + 1)), (q + 2 + r, v + 1 + s, (q + 1, 0))):
        side = SymbolicSide((states,), size)
        # The mistake is to allow a rest of top digits for ever, whose value is 1.
        yield Claim(point("goedel", side, following, 0) - point("goedel", side, (q, v), 1 if wrong else t), ">")
        gap = point("cantor", side, following, 0) - point("cantor", side, (q, v), 1 - t)
        yield Claim(gap - interval("cantor", side, (q, v))[1], ">=")
    side = SymbolicSide((q + 1 + r,), v + 1 + s)
    yield Claim(1 - point("goedel", side, (q, v), t), ">")
    yield Claim(1 - point("cantor", side, (q, v), 1 - t), ">=")


def branch_pops_and_pushes(wrong: bool) -> Iterator[Claim]:
    """The branch takes ψ(popped·rest) to ψ(pushed·rest), as the side shrinks, keeps its length or grows."""
    rules = (
        (PLAIN, (u,), ()),
        (PLAIN, (u,), (v, w)),
        (REFINED, (q, u), (p,)),
        (REFINED, (q, u), (p, v)),
        (REFINED, (q, u), (p, v, w)),
    )
    for kind in KINDS:
        for side, popped, pushed in rules:
            affine = branch(kind, side, popped, pushed[::-1] if wrong else pushed)
            (image,) = nda.apply_branch((affine,), (point(kind, side, popped, t),))
            yield Claim(image - point(kind, side, pushed, t))


def branches_compose(wrong: bool) -> Iterator[Claim]:
    """`Affine.then`, which joins the stages of a cascade, does one pop and push after the other."""
    first, second = branch("goedel", REFINED, (q, u), (p, v, w)), branch("goedel", REFINED, (p, v), (q,))
    both = second.then(first) if wrong else first.then(second)
    (image,) = nda.apply_branch((both,), (point("goedel", REFINED, (q, u), t),))
    yield Claim(image - point("goedel", REFINED, (q, w), t))


def _input(wiring: paper.PaperBuilder, unit: int, values: dict[int, Any]) -> Any:
    """What the unit's synapses add up to."""
    known = {BIAS: 1} | values
    return sum(sympify(weight) * known[source] for source, weight in wiring.inputs[unit])


def _switch_inputs(kind: EncodingName, x: Any) -> list[Any]:
    """The inputs at x of the units that the builder wires for one edge."""
    wiring = paper.PaperBuilder(gate)
    (source,) = wiring.layer(["x"])
    (switch,) = wiring.switches(source, [edge], width if kind == "cantor" else mpq(0), "b")
    return [_input(wiring, unit, {source: x}) for unit, _ in switch]


def one_step(wrong: bool) -> Iterator[Claim]:
    """The Heaviside unit is on from its edge upwards, and off below. The mistake is to take H(0) = 0."""
    (above,), (below,) = _switch_inputs("goedel", edge + slack), _switch_inputs("goedel", edge - beta)
    yield Claim(above, ">" if wrong else ">=")
    yield Claim(-below, ">")


def two_ramps(wrong: bool) -> Iterator[Claim]:
    """Cantor's two ramps are both linear from a quarter cell below an edge on, and 0 from three quarters below."""
    margin = Rational(1, 3 if wrong else 4)
    for rising in _switch_inputs("cantor", edge - margin * width + slack):
        yield Claim(rising, ">=")
    for silent in _switch_inputs("cantor", edge - (1 - margin) * width - slack):
        yield Claim(-silent, ">=")


def _cell_inputs(
    kind: EncodingName, sides: int, affine: nda.Affine, x: Any, spare: Any = None
) -> Iterator[tuple[bool, Any]]:
    """For each cell that may hold the point and each cell's unit: whether they are the same, and the unit's input.

    Each side has a first, a middle and a last interval. The switches have the values that the lemmas above give.
    h/d is the builder's bound plus `spare`, or without that any positive number.
    """
    encoding, depths = Encoding(kind, (Side((), ("a", "b", "c")),) * sides), (1,) * sides
    table = nda.NDA(encoding, VersatileShift(encoding.sides, depths, ()))
    table.branches.update(dict.fromkeys(table.branches, (affine,) * sides))
    wiring = paper.PaperBuilder(gate if spare is None else paper._gate_weight([table]) + spare)
    names = [f"x{k}" for k in range(sides)]
    layer = wiring.layer(names)
    units = wiring.table(table, layer, names)[-1]
    selecting = [n for n, unit in enumerate(wiring.units) if unit.layer == "BSL"]
    on, off = (_switch_inputs(kind, edge + excess), (0, 0)) if kind == "cantor" else ((1,), (0,))
    cells = list(itertools.product(range(3), repeat=sides))
    for holding in cells:
        switches = [value for j in holding for i in range(3) for value in (on if i <= j else off)]
        values = dict.fromkeys(layer, x) | dict(zip(selecting, switches, strict=True))
        for cell, unit in zip(cells, units, strict=True):
            yield cell == holding, _input(wiring, unit, values)


def other_cells_are_silent(wrong: bool) -> Iterator[Claim]:
    """With h/d at the builder's bound or above, no other cell's unit has a positive input on [0, 1]."""
    affine = nda.Affine(slope, gate - slope - slack)
    cases: list[tuple[EncodingName, int]] = [("goedel", 1), ("goedel", 2), ("goedel", 3), ("cantor", 2)]
    for kind, sides in cases:
        found = _cell_inputs(kind, sides, affine, 1 - t, slack - slope if wrong else slack)
        for total in dict.fromkeys(total.expand() for own, total in found if not own):
            yield Claim(-total, ">=")


def own_cell_steps(wrong: bool) -> Iterator[Claim]:
    """The unit of the point's own cell gets ψ of the side after the step."""
    for kind in KINDS:
        affine = branch(kind, REFINED, (q, u), (p, v, w))
        before, after = point(kind, REFINED, (q, u), t), point(kind, REFINED, (p, v, w), t)
        found = _cell_inputs(kind, 2, affine, after if wrong else before)
        for total in dict.fromkeys(total for own, total in found if own):
            yield Claim(total - after)


LEMMAS = (
    words_compose,
    cells_are_apart,
    branch_pops_and_pushes,
    branches_compose,
    one_step,
    two_ramps,
    other_cells_are_silent,
    own_cell_steps,
)
