"""Reading a PyTorch module, which tells more than its state_dict: its activation, and its layers without weights."""

from __future__ import annotations

from typing import Any, NamedTuple

from exactnda.comparison.trained.layout import WHAT_IS_READ
from exactnda.support.errors import InputError, listing, located, printable

ASSUMPTION = (
    "The module's forward method is not read. It is taken to run the layers from a zero state, without dropout, "
    "and to apply the readout to the last layer's last output."
)


class ModuleContent(NamedTuple):
    """A module's tensors by name, the activation of its plain RNN if it has one, and the name of its readout."""

    tensors: dict[str, Any]
    activation: str | None
    readout: str


def read_module(module: Any) -> ModuleContent:
    """The content of a module, all of whose submodules are known.

    Raises:
        InputError: If a submodule would make it compute something else than its state_dict says.
    """
    from torch import jit, nn

    activation = None
    linears: dict[str, Any] = {}
    for name, part in module.named_modules(remove_duplicate=False):
        with located(place=printable(name)):
            if isinstance(part, jit.ScriptModule):
                raise InputError("a TorchScript module hides its layers; pass the original module, or the state_dict")
            _require_harmless(part, is_root=not name, readout=next(iter(linears.values()), None))
        if isinstance(part, nn.Linear):
            linears[name] = part
        elif isinstance(part, nn.RNN):
            # This is what its forward method goes by, even if `nonlinearity` was changed later.
            activation = part.mode.removeprefix("RNN_").lower()
        elif isinstance(part, nn.RNNCell):
            activation = part.nonlinearity
    if not linears:
        raise InputError(f"the module has no nn.Linear as its readout; {WHAT_IS_READ}")
    readout, *others = linears
    if others:
        raise InputError(f"the module has a second Linear ({listing(linears)}); {WHAT_IS_READ}")
    # A plain attribute, or a buffer that is not persistent, is not in the state_dict, and may be an initial state.
    tensors = {**dict(module.named_buffers()), **module.state_dict()}
    for name, part in module.named_modules():
        prefix = f"{name}." if name else ""
        if name and _passes_through(part):
            tensors = {key: tensor for key, tensor in tensors.items() if not key.startswith(prefix)}
        else:
            tensors |= {prefix + key: value for key, value in vars(part).items() if _may_be_a_state(value)}
    return ModuleContent(tensors, activation, f"{readout}.weight".removeprefix("."))


def _may_be_a_state(value: object) -> bool:
    """Whether this is a tensor of floats that are not all zero."""
    import torch

    return isinstance(value, torch.Tensor) and bool(value.is_floating_point() and not value.is_meta and value.any())


def _require_harmless(part: Any, *, is_root: bool, readout: Any) -> None:
    """Refuse a submodule that changes the function. `readout` is the Linear that came before it, if one did."""
    from torch import nn

    kind = type(part).__name__
    if part._forward_hooks or part._forward_pre_hooks:
        raise InputError("a forward hook may change what this module computes; remove it")
    if isinstance(part, nn.Embedding) and part.max_norm is not None:
        raise InputError("an Embedding with max_norm rescales its rows as it runs, which is not supported")

    layers = (nn.Embedding, nn.RNN, nn.GRU, nn.LSTM, nn.RNNCell, nn.GRUCell, nn.LSTMCell, nn.Linear)
    if isinstance(part, layers):
        if not is_root and not _runs_as(part, layers):
            raise InputError(f"{kind} replaces the forward method of PyTorch's layer; {WHAT_IS_READ}")
    elif _runs_as(part, (nn.Sigmoid, nn.LogSigmoid, nn.Softmax, nn.LogSoftmax)):
        if readout is None:
            raise InputError(f"a {kind} before the readout changes the function; if it runs after, declare it after")
        if isinstance(part, (nn.Softmax, nn.LogSoftmax)) and readout.out_features == 1:
            raise InputError(f"a {kind} of a single output is constant")
    elif not (is_root or _only_holds_others(part) or _passes_through(part)):
        raise InputError(f"the layer {kind} is unknown, and may change the function; {WHAT_IS_READ}")


def _runs_as(part: Any, classes: tuple[Any, ...]) -> bool:
    """Whether the part is of one of these classes, and has kept that class's forward method."""
    forward = getattr(part.forward, "__func__", None)
    return any(isinstance(part, known) and forward is known.forward for known in classes)


def _only_holds_others(part: Any) -> bool:
    from torch import nn

    return isinstance(part, (nn.Sequential, nn.ModuleList, nn.ModuleDict)) or any(True for _ in part.children())


def _passes_through(part: Any) -> bool:
    """Whether the part leaves the numbers as they are once training is over, or serves only training."""
    from torch import nn

    unchanging = (nn.Dropout, nn.Dropout1d, nn.Dropout2d, nn.AlphaDropout, nn.Identity, nn.Flatten)
    return _runs_as(part, unchanging) or isinstance(part, nn.modules.loss._Loss)
