"""Telling a trained network from a machine, and reading one as it was saved.

`files` opens a file and `modules` a PyTorch module. `state_dict` finds the arrays in what they give, and `layout`
tells which is which. This module imports none of them until a network is read, so a machine costs no NumPy.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from exactnda.support.errors import InputError, located, require_choice
from exactnda.support.files import MEGABYTE, extension, read_bytes

if TYPE_CHECKING:
    import numpy as np

    from exactnda.comparison.trained.layout import Layout

EXAMPLE_PREFIX = "example:"
EXAMPLES = ("example:right", "example:wrong")
"""The bundled networks. Both were trained on the catalog's automaton even-ones."""

_EXTENSIONS = {"pt", "pth", "pt2", "ckpt", "safetensors", "npz", "npy", "onnx", "keras", "h5", "hdf5"}
_FORMATS = {"pytorch", "torchscript", "pt2", "safetensors", "npz", "npz state_dict", "npy", "keras", "hdf5"}
"""Some of these are not read. They count as networks so that the error is about networks."""

_MAX_NESTING = 4


class SavedNetwork(NamedTuple):
    """What a file, a mapping or a module holds.

    Attributes:
        arrays: The arrays by name, as float64.
        layouts: The ways to read them. There are two if the embedding and the readout could be each other.
        activation: That of a module's nn.RNN. A state_dict does not hold it.
        largest: The largest finite number of the narrowest float type among the arrays.
        assumptions: What was taken for granted in reading.
    """

    arrays: dict[str, np.ndarray]
    layouts: tuple[Layout, ...]
    activation: str | None
    largest: float
    assumptions: tuple[str, ...]


def is_trained(source: object) -> bool:
    """Whether `source` stands for a trained network, rather than for a machine. It may still be unreadable.

    >>> is_trained("example:right"), is_trained("missing.pt"), is_trained("even-ones")
    (True, True, False)
    """
    if isinstance(source, Mapping):
        return _holds_weights(source, _MAX_NESTING)
    if not isinstance(source, (str, os.PathLike)):
        return _is_module(source)
    if os.path.isdir(source):
        return False
    if _is_example(source) or extension(source) in _EXTENSIONS:
        return True
    # A pipe can be read only once, so it is not looked into.
    if not os.path.isfile(source):
        return False

    from exactnda.network.exchange.recognition import format_on_disk

    try:
        return format_on_disk(source) in _FORMATS
    except OSError:
        return False


def file_name(source: object) -> str:
    """The name by which errors call the source. It is empty for a mapping or a module."""
    return os.fspath(source) if isinstance(source, (str, os.PathLike)) else ""


def read_saved(source: object, max_megabytes: int) -> SavedNetwork:
    """Read the network in a file, a bundled example, a mapping of arrays or a PyTorch module.

    Raises:
        InputError: If it cannot be read, is too large, or is not an optional embedding, recurrent layers and a readout.
    """
    from exactnda.comparison.trained import files, layout, modules, state_dict

    limit = max_megabytes * MEGABYTE
    activation = readout = None
    assumptions: list[str] = []
    with located(file=file_name(source)):
        if isinstance(source, (str, os.PathLike)):
            content = files.content_of(_read(source, limit), limit)
        elif _is_module(source):
            content, activation, readout = modules.read_module(source)
            assumptions.append(modules.ASSUMPTION)
        else:
            content = source
        stored, unwrapping = state_dict.arrays_in(content)
        layouts = layout.layouts_of({name: array.shape for name, array in stored.items()}, readout)
        arrays, largest = state_dict.as_float64(stored, limit)
    return SavedNetwork(arrays, layouts, activation, largest, (*assumptions, *unwrapping))


def _read(source: str | os.PathLike[str], limit: int) -> bytes:
    if _is_example(source):
        name = require_choice("example", os.fspath(source), EXAMPLES).removeprefix(EXAMPLE_PREFIX)
        source = Path(__file__).parent / "examples" / f"{name}.npz"
    try:
        return read_bytes(source, limit, "; raise it with --max-megabytes")
    except InputError as error:
        raise InputError(error.cause) from None


def _is_example(source: str | os.PathLike[str]) -> bool:
    """A file of the same name comes first."""
    return os.fspath(source).startswith(EXAMPLE_PREFIX) and not os.path.exists(source)


def _is_module(source: object) -> bool:
    # Whoever holds a module has imported torch.
    torch = sys.modules.get("torch")
    return torch is not None and isinstance(source, torch.nn.Module)


def _holds_weights(mapping: Mapping[object, object], depth: int) -> bool:
    for key, value in mapping.items():
        if isinstance(value, Mapping):
            if depth and _holds_weights(value, depth - 1):
                return True
        elif getattr(value, "shape", ()) or str(key).endswith(("weight_hh", "weight_hh_l0")):
            return True
    return False
