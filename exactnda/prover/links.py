"""The proof's first two comparisons, block by block: machine against shift, and shift against NDA."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from exactnda.machines.base import Step
from exactnda.machines.marks import Unknown
from exactnda.machines.shift import Shift
from exactnda.machines.words import Words
from exactnda.network.encoding import Encoding
from exactnda.network.nda import IDENTITY, Affine, PiecewiseMap
from exactnda.prover.blocks import Block, Extent, first_cell


class BrokenLink(Exception):
    """In `cell`, the named level does not do what the one above it does."""

    def __init__(self, level: str, cell: Words) -> None:
        super().__init__(level, cell)
        self.level, self.cell = level, cell


class Waiting(NamedTuple):
    """A side's new content depends on a symbol of this side that the block leaves open."""

    side: int


class Links:
    """Hands out the affine maps of some sides, each only after checking it against the machine's own step.

    Neither `step` nor the shift has a rule for a configuration that begins with none of `cases`.
    """

    def __init__(
        self, step: Step, cases: Sequence[Words], shift: Shift, nda: PiecewiseMap, sides: Sequence[int]
    ) -> None:
        self.step, self.shift, self.nda, self.sides = step, shift, nda, sides
        self.cases = list(dict.fromkeys([*cases, *shift.cases()]))

    def maps(self, block: Block) -> dict[int, Affine | Waiting]:
        """What the step does to each side on the whole block, as far as the block decides that.

        The step is run with marks for the open symbols. If it ends without looking at one, it does the same
        whatever they are. If it does look, `LookedAt` is raised.
        """
        words = tuple([extent.known + extent.unknown for extent in block])
        after = self.step(words)
        if after != self.shift.rule(words):
            raise BrokenLink("shift", first_cell(block))
        maps = {k: _map_of(self.nda.encoding, block[k], (after or words)[k]) for k in self.sides}
        # The NDA has no table of its own. It puts the shift's rule through pop and push, and a symbol that is
        # popped and pushed again leaves no trace, so one cell shows its branch on all of the block.
        cell = first_cell(block)
        branch = self.nda.branch(cell)
        if any(branch[k] != affine for k, affine in maps.items() if isinstance(affine, Affine)):
            raise BrokenLink("nda", cell)
        return maps


def _map_of(encoding: Encoding, extent: Extent, after: tuple[Any, ...]) -> Affine | Waiting:
    """The map of a side whose known symbols are replaced by known symbols, and whose open ones stay behind them."""
    new, rest = after[: -len(extent.unknown)], after[-len(extent.unknown) :]
    for symbol in new:
        if isinstance(symbol, Unknown):
            return Waiting(symbol.side)
    stays = list(map(id, rest)) == list(map(id, extent.unknown))
    if stays and new == extent.known:
        return IDENTITY
    if not stays or min(len(new), len(extent.known)) < len(encoding.sides[extent.k].head):
        return Waiting(extent.k)
    # ψ(word + rest) = low + width·ψ(rest), so the map takes one interval onto the other.
    (low, width), (new_low, new_width) = extent.interval, encoding.interval(extent.k, new)
    slope = new_width / width
    return Affine(slope, new_low - slope * low)
