"""What the reader of a network's file is told, and what it returns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from exactnda.machines.words import Side
from exactnda.network.encoding import Encoding
from exactnda.network.file import read_encoding
from exactnda.network.model import Network
from exactnda.support.errors import InputError, listing, quote
from exactnda.support.files import parse_json
from exactnda.support.options import ENCODINGS, MAX_DIGITS, MAX_MEGABYTES, MAX_UNITS, EncodingName
from exactnda.support.tree import Node


@dataclass(frozen=True)
class NetworkFile:
    """A network as it was read, and what else is true of its file.

    Attributes:
        network: One step of the file, in exact arithmetic.
        open_encodings: If neither the file nor the user states the encoding, all that fit. The network has the
            first of them, which is no more likely than the others. Otherwise this is empty.
        precisions: The float formats that the file computes in, the narrowest first. It is empty if the file leaves
            that to the program that runs it.
        caveats: What a verdict or a capacity might be taken to say about the file, and does not.
        warnings: Signs that the file may mean something other than what was read.
    """

    network: Network
    open_encodings: tuple[Encoding, ...] = ()
    precisions: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class NetworkRequest:
    """What the user has said about a network's file, and how large it may be.

    Attributes:
        sides: Returns the machine's own numbering of its states and symbols, for a file that has none.
        kind: The encoding that the user named, for a file that names none.
    """

    sides: Callable[[], tuple[Side, ...]]
    kind: EncodingName | None = None
    max_units: int = MAX_UNITS
    max_megabytes: int = MAX_MEGABYTES
    max_digits: int = MAX_DIGITS

    def encodings(self, stated: str | None, width: int | None, place: str) -> tuple[Encoding, tuple[Encoding, ...]]:
        """The encoding to read a file with, and its `open_encodings`.

        Args:
            stated: What the file says, if anything: the name of an encoding, or JSON as in a network file.
            width: How many coordinates the file's point has, if it says so.
            place: Where in the file the statement stands.
        """
        if stated is not None:
            try:
                return self._stated(stated.strip()), ()
            except InputError as error:
                error.place = ", ".join(filter(None, (place, error.place)))
                raise
        if self.kind is not None:
            return Encoding(self.kind, self.sides()), ()
        sides = self.sides()
        every = [Encoding(kind, sides) for kind in ENCODINGS]
        # If none has the file's width, the reader refuses the file for not having the usual one.
        dimension = width if width in [encoding.dimension for encoding in every] else every[0].dimension
        fitting = tuple(encoding for encoding in every if encoding.dimension == dimension)
        return fitting[0], fitting

    def _stated(self, text: str) -> Encoding:
        if text.startswith("{"):
            return read_encoding(Node(parse_json(text)))
        for kind in ENCODINGS:
            if text.strip('"').lower() == kind:
                return Encoding(kind, self.sides())
        raise InputError(
            f"{quote(text)} is no encoding; give one of {listing(ENCODINGS)}, or JSON as in a network file"
        )
