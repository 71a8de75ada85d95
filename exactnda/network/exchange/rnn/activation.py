"""What an npz file says of its activation.

A plain RNN is read with ReLU. No array has to say so, but a verdict would be about another network if one says
otherwise. An array speaks of the activation if its name does, as ``nonlinearity`` does, or if it holds just the name
of a common one, as ``f = "tanh"`` does.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

from exactnda.network.exchange.archive import Archive, texts
from exactnda.support.errors import InputError, located, printable, quote

MAX_STATEMENT_BYTES = 4 * 10**6
"""Enough to name the activation of each unit."""

# These are matched against `_simplified` text.
_ARRAY_NAMES = re.compile(r".*(activation|nonlin).*|(hidden)?(act|activ|transfer)(s|f|fn|fcn|fun|func|function)?")
_RELU = re.compile(r"(rnn)?relu(inplacetrue)?|ramp|rectifier|rectify|rectifiedlinear(unit)?|poslin")
_OTHERS = re.compile(r"(rnn|hard)?(tanh|sigmoid)|logistic|(leaky|p)relu|relu6|[cgs]?elu|silu|swish|softplus|heaviside")
_ONLY_RELU = "a plain RNN is read as h = relu(W @ h + b), and no other activation can be judged"


def require_relu(archive: Archive, names: Iterable[str]) -> set[str]:
    """Refuse the file if one of these arrays states another activation, and return those that state ReLU."""
    saying_relu = set()
    for name in names:
        with located(place=printable(name)):
            stated = _stated_activations(archive, name)
            for activation in stated:
                if not _RELU.fullmatch(_simplified(activation)):
                    raise InputError(f"the file states the activation {quote(activation)}; {_ONLY_RELU}")
        if stated:
            saying_relu.add(name)
    return saying_relu


def _stated_activations(archive: Archive, name: str) -> list[str]:
    """The activations that this array states. There are none if it is about something else."""
    named_so = any(_ARRAY_NAMES.fullmatch(_simplified(part)) for part in re.split(r"[./]", name))
    try:
        stated = list(dict.fromkeys(texts(archive.read(name, "text", MAX_STATEMENT_BYTES))))
    except InputError:
        if named_so and not _is_recording(archive, name):
            raise InputError(f'expected the text "relu"; {_ONLY_RELU}') from None
        return []
    return stated if named_so else [text for text in stated if _OTHERS.fullmatch(_simplified(text))]


def _is_recording(archive: Archive, name: str) -> bool:
    """Whether this array holds several floats, as the "activations" of a run do. A code or a function does not."""
    shape, dtype = archive.describe(name)
    return dtype.kind == "f" and any(length > 1 for length in shape)


def _simplified(text: str) -> str:
    """The letters and digits of a name, in lower case and without its modules: ``nn.ReLU()`` gives ``relu``."""
    name = text.rpartition(".")[2] if text.removesuffix("()").replace(".", "").isidentifier() else text
    return re.sub(r"[\W_]", "", name.lower())
