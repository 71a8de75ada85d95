"""Our networks as PyTorch modules, in the many ways that people write them."""

import io

import numpy as np
import torch
from torch import nn
from torch.nn import functional

import exactnda


def linear(weight, bias=None):
    layer = nn.Linear(weight.shape[1], weight.shape[0], bias=bias is not None, dtype=torch.float64)
    layer.weight.data = torch.tensor(weight)
    if bias is not None:
        layer.bias.data = torch.tensor(bias)
    return layer


class Layered(nn.Module):
    """One Linear for each group of the schedule. It reads the point and all earlier groups."""

    def __init__(self, network, ramp=torch.relu, step=None):
        super().__init__()
        self.ramp, self.step = ramp, step
        self.kinds = [network.units[group[0]].activation for group in network.schedule]
        self.layers = nn.ModuleList()
        known = list(network.state)
        for group in network.schedule:
            rows = [dict(network.inputs[n]) for n in group]
            weight = np.array([[float(row.get(source, 0)) for source in known] for row in rows])
            self.layers.append(linear(weight, np.array([float(row.get(0, 0)) for row in rows])))
            known += group

    def activated(self, number, known):
        total = self.layers[number](known)
        return self.ramp(total) if self.kinds[number] == "ramp" else self.step(total)

    def forward(self, point):
        known = point
        for number in range(len(self.layers)):
            latest = self.activated(number, known)
            known = torch.cat([known, latest], dim=-1)
        return latest


class Assigned(Layered):
    """All units in one buffer, which is filled by assignment."""

    def forward(self, point):
        units = point.new_zeros(point.shape[0], sum(layer.out_features for layer in self.layers) + 2)
        units[:, 0] = point[:, 0]
        units[:, 1] = point[:, 1]
        for number, layer in enumerate(self.layers):
            end = layer.in_features
            units[:, end : end + layer.out_features] = self.activated(number, units[:, :end].clone())
        return units[:, -2:]


class Shuffled(Layered):
    """The point is taken apart and put together again, before and after the step."""

    def forward(self, point):
        x, y = point.unbind(-1)
        swapped = torch.stack([y, x], dim=1).flip(1).unsqueeze(0).permute(1, 0, 2).squeeze(1)
        first, second = super().forward(swapped.view(point.size(0), -1)).chunk(2, dim=-1)
        return torch.cat([second, first], dim=1).repeat(1, 2)[:, [1, 2]]


class Ticking(nn.Module):
    """The plain RNN: the point is padded to all units, which one Linear updates a few times."""

    def __init__(self, network):
        super().__init__()
        arrays = np.load(io.BytesIO(exactnda.export("bb2", network=network, format="rnn").content))
        self.ticks, self.size = int(arrays["ticks"]), len(arrays["b"])
        self.layers = nn.ModuleList([linear(arrays["W"], arrays["b"])])

    def forward(self, point):
        return self.ticked(functional.pad(point, (0, self.size - 2)))[..., :2]

    def ticked(self, units):
        for _ in range(self.ticks):
            units = functional.relu(self.layers[0](units))
        return units


class Indexed(Ticking):
    def __init__(self, network):
        super().__init__(network)
        self.register_buffer("state", torch.tensor([0, 1]))

    def forward(self, point):
        units = torch.zeros(point.shape[0], self.size, dtype=point.dtype)
        units[:, self.state] = point
        return self.ticked(units).index_select(1, self.state)


def recurrent(kind, plain, suffix, **options):
    """A layer of PyTorch's with the plain RNN's weights. Its input is added to the first two units."""
    layer = kind(2, plain.in_features, nonlinearity="relu", dtype=torch.float64, **options)
    weights = {"weight_hh": plain.weight, "bias_hh": plain.bias / 2, "bias_ih": plain.bias / 2}
    weights["weight_ih"] = torch.eye(plain.in_features, 2)
    layer.load_state_dict({name + suffix: value for name, value in weights.items()})
    return layer


class WithCell(Ticking):
    def __init__(self, network):
        super().__init__(network)
        self.layers[0] = recurrent(nn.RNNCell, self.layers[0], "")

    def ticked(self, units):
        for _ in range(self.ticks):
            units = self.layers[0](units.new_zeros(units.shape[0], 2), units)
        return units


class WithRNN(Ticking):
    def __init__(self, network, batch_first=False):
        super().__init__(network)
        self.layers[0] = recurrent(nn.RNN, self.layers[0], "_l0", batch_first=batch_first)

    def ticked(self, units):
        silence = units.new_zeros(self.ticks, units.shape[0], 2)
        if self.layers[0].batch_first:
            return self.layers[0](silence.transpose(0, 1), units[None])[0][:, -1]
        return self.layers[0](silence, units.unsqueeze(0))[1].squeeze(0)


def with_ramp(ramp):
    return lambda network: Layered(network, ramp)


def with_step(step):
    return lambda network: Layered(network, step=step)


def masked_assignment(z):
    z = z.clone()
    z[z < 0] = 0
    return z


FOR_RAMPS = {
    "ReLU": with_ramp(nn.ReLU()),
    "clamp": with_ramp(lambda z: z.clamp(min=0)),
    "clamp twice": with_ramp(lambda z: torch.clamp(z, 0.0, 1000.1)),
    "Hardtanh": with_ramp(nn.Hardtanh(0, 512)),
    "maximum": with_ramp(lambda z: torch.maximum(z, torch.zeros_like(z))),
    "minimum": with_ramp(lambda z: -torch.minimum(-z, torch.tensor(0.0, dtype=z.dtype))),
    "abs": with_ramp(lambda z: (z + z.abs()) / 2),
    "where": with_ramp(lambda z: torch.where(z > 0, z, 0.0)),
    "mask": with_ramp(lambda z: z * (z >= 0)),
    "blend": with_ramp(lambda z: (1 - (z < 0).to(z.dtype)) * z),
    "masked_fill": with_ramp(lambda z: z.masked_fill(z <= 0, 0)),
    "masked assignment": with_ramp(masked_assignment),
    "sum": with_ramp(lambda z: torch.stack([z, (-z).relu()]).sum(0)),
    "assignment": Assigned,
    "shuffled": Shuffled,
    "padding": Ticking,
    "indexing": Indexed,
    "RNNCell": WithCell,
    "RNN": WithRNN,
    "RNN, batch first": lambda network: WithRNN(network, batch_first=True),
}

FOR_STEPS = {
    "comparison": with_step(lambda z: (z >= 0).to(z.dtype)),
    "negation": with_step(lambda z: (~(z < 0)).to(z.dtype)),
    "either": with_step(lambda z: ((z > 0) | (z == 0)).to(z.dtype)),
    "where of numbers": with_step(lambda z: torch.where(z >= 0, 1, 0).to(z.dtype)),
    "where of tensors": with_step(lambda z: torch.where(z < 0, torch.zeros_like(z), torch.ones_like(z))),
    "sign": with_step(lambda z: (torch.sign(z) + 1).clamp(max=1)),
}


def export(module, path, *, dynamo, batch):
    """Export with a batch of this many rows, or of any number if it is None."""
    example = torch.zeros(batch or 2, 2, dtype=next(module.parameters()).dtype)
    options = {}
    if batch is None and dynamo:
        options = {"dynamic_shapes": ({0: torch.export.Dim.DYNAMIC},)}
    elif batch is None:
        options = {"input_names": ["point"], "dynamic_axes": {"point": {0: "batch"}}}
    torch.onnx.export(module.eval(), (example,), path, dynamo=dynamo, verbose=False, **options)
