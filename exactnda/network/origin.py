"""How a given network came to be the one that is judged, and the sentences that every output says of it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from exactnda.machines.base import counted
from exactnda.network.snapping import Snapped
from exactnda.support.errors import listing
from exactnda.support.exact import rounded_up
from exactnda.support.options import EncodingName, Verdict


class EncodingTrial(NamedTuple):
    """The outcome of trying the encodings on a file that states none.

    Attributes:
        tried: The encodings under which a proof was attempted, in that order.
        assumed: The one that the network now has.
        verdict: The proof's verdict under it.
    """

    tried: tuple[EncodingName, ...]
    assumed: EncodingName
    verdict: Verdict


@dataclass(frozen=True)
class Origin:
    """What is known of a given network besides its weights. For a network that was built here, it is empty.

    Attributes:
        precisions: The float formats that its file computes in, the narrowest first, if the file says.
        caveats: What a verdict or a capacity might be taken to say about the file, and does not.
        warnings: Signs that the file may mean something else, each with the file's name.
        snapped: How the weights moved, if they were snapped.
        trial: How the encoding was found, if nothing stated it.
    """

    precisions: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    snapped: Snapped | None = None
    trial: EncodingTrial | None = None

    @property
    def precision(self) -> str | None:
        """The format whose capacity applies to the file, if the file says."""
        return self.precisions[0] if self.precisions else None

    @property
    def assumptions(self) -> list[str]:
        """What was assumed in reading the network."""
        return [_assumption(self.trial)] if self.trial else []

    @property
    def notes(self) -> list[str]:
        """What must be said wherever the network is shown. A note may be typeset in a paper, so it names no flag."""
        snapping = [_snapping(self.snapped)] if self.snapped else []
        return [*self.assumptions, *snapping, *self.caveats]


def _assumption(trial: EncodingTrial) -> str:
    opening = "the network's file states no encoding"
    if trial.verdict == "certified":
        return f"{opening}; {trial.assumed} is assumed, since the network is certified under it"
    reason = "the proof is undecided" if trial.verdict == "undecided" else "the network comes nearest to the machine"
    return (
        f"{opening}, and none of those tried ({listing(trial.tried)}) is certified; "
        f"{trial.assumed} is assumed, since {reason} under it"
    )


def _snapping(snapped: Snapped) -> str:
    if not snapped.weights:
        return "the network is snapped, which moved no weight"
    return (
        f"the network is snapped, which moved {counted(snapped.weights, 'weight')} by at most "
        f"{rounded_up(snapped.largest)}; nothing is claimed of the weights as they were given"
    )
