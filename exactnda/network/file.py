"""The network file: a network as JSON, with exact weights."""

from __future__ import annotations

from functools import cache
from typing import Any

from exactnda.machines.words import Side
from exactnda.network.encoding import Encoding
from exactnda.network.model import Network, Unit
from exactnda.support.errors import InputError
from exactnda.support.exact import Rational
from exactnda.support.options import ENCODINGS, MAX_DIGITS
from exactnda.support.tree import Node

FORMAT, VERSION = "exactnda-network", 2


def network_to_json(network: Network) -> dict[str, Any]:
    """The file's content. Equal networks give equal content."""
    text = cache(str)
    return {
        "format": FORMAT,
        "version": least_version(network),
        "encoding": encoding_to_json(network.encoding),
        "units": [unit._asdict() for unit in network.units],
        "weights": [[target, source, text(weight)] for target, source, weight in network.weights()],
        "schedule": list(map(list, network.schedule)),
        "state": list(network.state),
        **({"stages": list(map(list, network.stages))} if network.stages else {}),
    }


def least_version(network: Network) -> int:
    """The oldest version of the file that can hold this network, so that older releases can read it.

    Version 2 adds the dyadic encoding and linear units.
    """
    return 2 if network.encoding.kind == "dyadic" or any(unit.activation == "linear" for unit in network.units) else 1


def network_from_json(data: Any, *, max_digits: int = MAX_DIGITS) -> Network:
    """The network that a file's parsed content describes."""
    root = Node(data)
    root.require_header(FORMAT, VERSION)
    root.fields(("format", "version", "encoding", "units", "weights", "schedule", "state", "stages"))
    encoding = read_encoding(root["encoding"])
    units = tuple(map(_unit, root["units"]))
    inputs: list[dict[int, Rational]] = [{} for _ in units]
    values: dict[Any, Rational] = {}
    for entry in root["weights"]:
        fields = list(entry)
        if len(fields) != 3:
            raise entry.fail("a weight is [to, from, value]")
        target, source = (_index(field, len(units)) for field in fields[:2])
        if source in inputs[target]:
            raise entry.fail(f"the weight to unit {target} from unit {source} is given twice")
        text = fields[2].value
        if not isinstance(text, str) or text not in values:
            if isinstance(text, str) and len(text) > max_digits:
                raise fields[2].fail(f"more than {max_digits:,} digits; raise the limit with --max-digits")
            values[text] = fields[2].rational()
        inputs[target][source] = values[text]

    def indices(node: Node) -> tuple[int, ...]:
        return tuple(_index(item, len(units)) for item in node)

    return Network(
        encoding,
        units,
        tuple(tuple(term for term in terms.items() if term[1]) for terms in inputs),
        tuple(map(indices, root["schedule"])),
        indices(root["state"]),
        tuple(map(indices, root["stages"].default([]))),
    )


def encoding_to_json(encoding: Encoding) -> dict[str, Any]:
    sides = [{"head": list(map(list, side.head)), "tail": list(side.tail)} for side in encoding.sides]
    return {"kind": encoding.kind, "sides": sides}


def read_encoding(node: Node) -> Encoding:
    node.fields(("kind", "sides"))
    return Encoding(node["kind"].choice(ENCODINGS), tuple(map(_side, node["sides"])))


def _side(node: Node) -> Side:
    node.fields(("head", "tail"))
    head = tuple(tuple(symbol.text() for symbol in alphabet) for alphabet in node["head"])
    with node.blamed():
        return Side(head, tuple(symbol.text() for symbol in node["tail"]))


def _unit(node: Node) -> Unit:
    node.fields(Unit._fields)
    return Unit(node["name"].default("").text(), node["layer"].default("").text(), node["activation"].text())


def _index(node: Node, count: int) -> int:
    if not 0 <= node.integer() < count:
        raise InputError(f"the index {node.value} is out of range; there are {count} units", place=node.path)
    return node.integer()
