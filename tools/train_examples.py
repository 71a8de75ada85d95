"""Train the two bundled networks for the catalog's automaton even-ones: ``python tools/train_examples.py [FOLDER]``.

Both are small, and right on all short words. The first is trained until its units saturate, so that it forgets small
deviations. The second stops as soon as it fits its training words, and its state drifts on a long run of zeros.

The seeds make a run repeat on one machine. Elsewhere the last bits may differ, so run `exactnda compare` on the result.
"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch

from exactnda.network.exchange.archive import pack_arrays

FOLDER = Path(__file__).parent.parent / "exactnda" / "comparison" / "trained" / "examples"
WORDS = 256
MAX_STEPS = 5000


class Recipe(NamedTuple):
    """How one network is trained: on every prefix of random words of one length, until the loss is this low."""

    layer: str
    units: int
    length: int
    loss: float
    initial_scale: float
    seed: int


RECIPES = {
    # From PyTorch's small initial weights, a plain RNN of this size rarely learns parity.
    "right": Recipe("RNN", units=4, length=12, loss=0.001, initial_scale=4, seed=0),
    "wrong": Recipe("GRU", units=4, length=12, loss=0.02, initial_scale=1, seed=4),
}


def trained(recipe: Recipe) -> dict[str, np.ndarray]:
    """The state_dict of a network that is trained by this recipe."""
    torch.manual_seed(recipe.seed)
    rnn = getattr(torch.nn, recipe.layer)(2, recipe.units, batch_first=True)
    model = torch.nn.ModuleDict({"rnn": rnn, "readout": torch.nn.Linear(recipe.units, 1)})
    with torch.no_grad():
        for parameter in rnn.parameters():
            parameter *= recipe.initial_scale
    words = torch.randint(2, (WORDS, recipe.length))
    inputs = torch.nn.functional.one_hot(words, 2).float()
    accepted = (words.cumsum(dim=1) % 2 == 0).float()

    optimizer = torch.optim.Adam(model.parameters(), lr=0.03)
    for _ in range(MAX_STEPS):
        outputs, _ = rnn(inputs)
        loss = torch.nn.functional.binary_cross_entropy_with_logits(model["readout"](outputs)[..., 0], accepted)
        if loss.item() < recipe.loss:
            return {name: tensor.numpy() for name, tensor in model.state_dict().items()}
        optimizer.zero_grad()
        loss.backward()
        optimizer.step()
    raise SystemExit(f"the loss is still {loss.item():.4f} after {MAX_STEPS} steps; try another seed")


def main(folder: Path) -> None:
    """Write both networks into the folder."""
    torch.set_num_threads(1)
    folder.mkdir(exist_ok=True)
    for name, recipe in RECIPES.items():
        (folder / f"{name}.npz").write_bytes(pack_arrays(trained(recipe)))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else FOLDER)
