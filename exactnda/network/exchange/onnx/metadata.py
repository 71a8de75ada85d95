"""What our files say beside the graph: the encoding, and hints that no proof relies on."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from exactnda.network.encoding import Encoding
from exactnda.network.file import encoding_to_json
from exactnda.network.model import Unit
from exactnda.support.errors import InputError
from exactnda.support.files import parse_json
from exactnda.support.tree import Node

TensorColumn: TypeAlias = tuple[str, int]
"""Where a unit's value is: a tensor's name, and an index on its last axis."""


def describe(
    encoding: Encoding, labels: Mapping[TensorColumn, Unit], stages: Sequence[Sequence[TensorColumn]], **claims: Any
) -> dict[str, str]:
    """The entries of `metadata_props`. Each value is JSON."""
    entries = {
        "encoding": encoding_to_json(encoding),
        **claims,
        "exactnda.units": [[*column, unit.name, unit.layer] for column, unit in labels.items()],
        "exactnda.stages": stages,
    }
    return {key: json.dumps(value) for key, value in entries.items()}


def hinted_labels(entries: Mapping[str, str]) -> dict[TensorColumn, tuple[str, str]]:
    """Each unit's name and layer; nothing if the hint is damaged."""
    try:
        rows = map(list, _hint(entries, "exactnda.units"))
        return {(tensor.text(), index.count()): (name.text(), layer.text()) for tensor, index, name, layer in rows}
    except (InputError, ValueError):
        return {}


def hinted_stages(entries: Mapping[str, str]) -> list[list[TensorColumn]]:
    """Where the point is between stages; nothing if the hint is damaged."""
    try:
        stages = _hint(entries, "exactnda.stages")
        return [[(tensor.text(), index.count()) for tensor, index in stage] for stage in stages]
    except (InputError, ValueError):
        return []


def _hint(entries: Mapping[str, str], key: str) -> Iterator[Node]:
    return iter(Node(parse_json(entries.get(key, "[]"))))
