"""Settling what a state_dict leaves open: the order of the symbols, the activation, and the class that accepts.

A flag settles each. Without flags the usual reading is sorted order, tanh and class 1. Another order or activation is
taken only if the usual one fails on short words and the other does not. Errors are counted, and compared with each
other: against the language 1*, a network with 0 and 1 swapped is still right on 97% of the short words, but it has 16
errors where the true order has none.

The class is never guessed, or a network of the complement would pass. Nor may an order stand in for that guess. With
its two symbols swapped, a network for "ends in 0" is one for "ends in 1", so there the order must be stated.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from exactnda.comparison.acceptor import UNUSED_INPUT, Acceptor
from exactnda.comparison.trained.layout import Layout
from exactnda.comparison.trained.loading import SavedNetwork, file_name, read_saved
from exactnda.comparison.trained.model import Cell, TrainedNetwork
from exactnda.comparison.trained.state_dict import require_size
from exactnda.comparison.trained.trials import Reading, Trials
from exactnda.machines.words import show_word
from exactnda.support.errors import InputError, listing, located, printable, quote, require_choice
from exactnda.support.files import MEGABYTE

_ACTIVATIONS: dict[Cell, str] = {"tanh": "tanh", "relu": "ReLU"}


class Settled(NamedTuple):
    """A network that is ready to be compared with an automaton.

    Attributes:
        network: Row i of its `inputs` is for the automaton's symbol i.
        assumptions: Each choice that neither the source nor a flag states, as a sentence.
        largest: The largest finite number of the source's own float type.
        acceptor: The automaton, whose alphabet has any further symbols that ``--symbols`` names.
    """

    network: TrainedNetwork
    assumptions: tuple[str, ...]
    largest: float
    acceptor: Acceptor


def settled(
    acceptor: Acceptor,
    source: object,
    *,
    symbols: str | Sequence[str] | None,
    activation: str | None,
    accepting_class: int | None,
    max_megabytes: int,
) -> Settled:
    """Read a trained network, and settle how its inputs and outputs are meant.

    Args:
        acceptor: The automaton that it will be compared with.
        source: Anything for which `loading.is_trained` holds.
        symbols: The symbol of each input in turn. A name such as ``<pad>`` marks an input that is not used.
        activation: That of a plain RNN, "tanh" or "relu".
        accepting_class: The class that stands for "accepted", 0 or 1.
        max_megabytes: The limit for the file, and for its arrays in float64.

    Raises:
        InputError: If the network cannot be read, does not fit the alphabet or the flags, or agrees with the
            automaton under no reading that the missing flags leave open.
    """
    with located(file=file_name(source)):
        if accepting_class not in (None, 0, 1):
            raise InputError(f"--accepting-class must be 0 or 1, not {quote(str(accepting_class))}")
        if not acceptor.symbols:
            raise InputError("the automaton has no symbols, so there is no word for a network to read")
        names = acceptor.symbols if symbols is None else _input_names(symbols, acceptor.symbols)
        further = _strangers(names, acceptor.symbols)
        acceptor = acceptor.widened(further)
        saved = read_saved(source, max_megabytes)
        layouts = _fitting_layouts(saved, len(names), are_named=symbols is not None)
        if layouts[0].embedding is None:
            require_size(8 * len(names) ** 2, max_megabytes * MEGABYTE)
        cells = _possible_cells(saved, activation)
        is_order_open = symbols is None and len(names) > 1

        position = {name: number for number, name in enumerate(names)}
        rows = [position[symbol] for symbol in acceptor.symbols]
        trials = []
        for layout in layouts:
            network = layout.network(saved.arrays)
            network = replace(network, inputs=network.inputs[rows], accepting_class=int(accepting_class != 0))
            trials.append(Trials(acceptor, [replace(network, cell=cell) for cell in cells], is_order_open))
        layout, trial = _clearest(layouts, trials)
        _require_agreement(trial, acceptor)

    assumptions = [*saved.assumptions, *_layout_assumptions(saved, layout, by_words=len(layouts) > 1)]
    if further:
        assumptions.append(f"The automaton has no move on {listing(further)}, so it rejects any word that has one.")
    if unused := [name for name in names if name not in acceptor.symbols]:
        assumptions.append(f"No word holds {listing(unused)}, so the verdict says nothing about such inputs.")
    if is_order_open:
        assumptions.append(_order_assumption(trial, acceptor, layout))
    if len(cells) > 1:
        assumptions.append(_activation_assumption(trial))
    if accepting_class is None:
        meaning = "output 1 is above output 0" if len(network.readout_bias) == 2 else "the output is above 0"
        assumptions.append(f"Class 1 accepts: a word is accepted where {meaning} (--accepting-class).")
    return Settled(trial.chosen.ordered_network(), tuple(assumptions), saved.largest, acceptor)


def _input_names(given: str | Sequence[str], alphabet: tuple[str, ...]) -> tuple[str, ...]:
    """The names that --symbols lists, among which each symbol is found once."""
    known = set(alphabet)

    def misfit(names: Sequence[str]) -> tuple[int, int]:
        return len(known.difference(names)), len(_strangers(names, known))

    names = min(_splittings(given), key=misfit) if isinstance(given, str) else [str(name) for name in given]
    expected = f"it must name each of {listing(alphabet)} once, and an unused input as <pad>"
    # Beside all of the automaton's symbols, a further name is meant. In place of one, it is a slip.
    if (unknown := _strangers(names, known)) and (known.difference(names) or "" in unknown):
        raise InputError(f"--symbols names {quote(unknown[0])}, which is no symbol of the automaton; {expected}")
    if repeated := [symbol for symbol in (*alphabet, *unknown) if names.count(symbol) > 1]:
        raise InputError(f"--symbols names {quote(repeated[0])} twice; {expected}")
    if missing := [symbol for symbol in alphabet if symbol not in names]:
        raise InputError(f"--symbols leaves out {listing(missing)}; {expected}")
    return tuple(names)


def _strangers(names: Sequence[str], alphabet: Collection[str]) -> list[str]:
    """The names that are neither symbols of the automaton, nor mark an input that is not used."""
    return [name for name in names if name not in alphabet and not UNUSED_INPUT.fullmatch(name)]


def _splittings(text: str) -> list[list[str]]:
    """The ways to read a list of symbols. Any separator may itself be a symbol, so the alphabet must decide."""
    return [
        text.split(),
        [name.strip() for name in text.split(",")],
        text.replace(",", " ").split(),
        re.findall(r"<\w+>|\S", text),
        re.findall(r"<\w+>|.", text),
        list(text),
        [text],
    ]


def _fitting_layouts(saved: SavedNetwork, count: int, *, are_named: bool) -> list[Layout]:
    """The layouts with `count` inputs. Of two, only one is left if its embedding alone is named like one."""
    fitting = [layout for layout in saved.layouts if layout.input_count == count]
    if fitting:
        named = [layout for layout in fitting if _is_named_embedding(layout)]
        return named if len(named) == 1 else fitting

    layout = saved.layouts[0]
    if layout.embedding is None:
        place, found = layout.layers[0][0], f"the input width is {layout.input_count}"
    else:
        place, found = layout.embedding, f"the embedding has {layout.input_count} rows"
    wanted = f"--symbols names {count}" if are_named else f"the automaton's alphabet has {count}"
    if layout.input_count > count:
        advice = 'name every input with --symbols, and one that no word has in angle brackets, as in "<pad> a b"'
    elif are_named:
        advice = "it must have one name for each input"
    else:
        advice = "each symbol needs a one-hot input or a row of an embedding"
    raise InputError(f"{found}, but {wanted}; {advice}", place=printable(place))


def _is_named_embedding(layout: Layout) -> bool:
    return layout.embedding is not None and "emb" in "".join(layout.embedding.lower().split(".")[-2:])


def _possible_cells(saved: SavedNetwork, activation: str | None) -> list[Cell]:
    """The cells that the source and --activation leave open, with the usual one first."""
    stated = None if activation is None else require_choice("activation", activation, _ACTIVATIONS)
    cell = saved.layouts[0].cell
    if cell != "tanh":
        if stated == "relu":
            raise InputError(f"--activation relu is for a plain RNN, but this {cell.upper()} always uses tanh")
        return [cell]
    if saved.activation is None:
        return list(_ACTIVATIONS) if stated is None else [stated]
    if stated not in (None, saved.activation):
        raise InputError(f"--activation is {stated}, but the module uses {saved.activation}")
    return [require_choice("activation", saved.activation, _ACTIVATIONS)]


def _clearest(layouts: list[Layout], trials: list[Trials]) -> tuple[Layout, Trials]:
    """The only layout, or that of two which short words clearly favour."""
    if len(layouts) == 1:
        return layouts[0], trials[0]
    for layout, trial, other in zip(layouts, trials, reversed(trials), strict=True):
        # The other layout may be the true one, in a network of the complement.
        if (
            trial.chosen.agrees
            and other.chosen.is_worse_than(trial.chosen)
            and other.opposite.errors > trial.chosen.errors
        ):
            return layout, trial
    names = " and ".join(printable(layout.readout) for layout in layouts)
    raise InputError(
        f"of {names}, either could be the embedding and the other the readout, and short words do not tell; "
        'give the embedding a name such as "embedding.weight"'
    )


def _require_agreement(trial: Trials, acceptor: Acceptor) -> None:
    """Refuse a network that disagrees so widely that a missing flag is a likelier cause than its training."""
    missing = ["--symbols"] if trial.is_order_open else []
    if len(trial.networks) > 1:
        missing.append("--activation")
    if not missing or trial.chosen.agrees:
        return
    best = trial.best
    if best.agrees:
        found = (
            f"the network agrees with the automaton on short words if it is read with {_described(best, acceptor)}, "
            "but under another reading it agrees as well with the automaton's complement"
        )
    else:
        found = (
            "under no reading that was tried does the network agree with the automaton on nine short words in ten "
            f"(at best on {best.words - best.errors:,} of {best.words:,})"
        )
    other_class = 1 - best.network.accepting_class
    if trial.opposite.agrees:
        classes = f"If class {other_class} is the one that accepts, add --accepting-class {other_class}"
    else:
        classes = f"Class {1 - other_class} is taken to accept, unless --accepting-class says otherwise"
    raise InputError(f"{found}; to have it judged, state {' and '.join(missing)}. {classes}")


def _described(reading: Reading, acceptor: Acceptor) -> str:
    cell = reading.network.cell
    order = f"the symbols in the order {_spelled(reading.order, acceptor)}"
    return f"{_ACTIVATIONS[cell]} and {order}" if cell in _ACTIVATIONS else order


def _spelled(order: np.ndarray, acceptor: Acceptor) -> str:
    return show_word(tuple(acceptor.symbols[symbol] for symbol in order), len(order), spaced=True)


def _layout_assumptions(saved: SavedNetwork, layout: Layout, *, by_words: bool) -> list[str]:
    if layout.embedding is None:
        return []
    embedding, readout = printable(layout.embedding), printable(layout.readout)
    if len(saved.layouts) > 1:
        if by_words:
            evidence = "the other way round the network fails on short words"
        else:
            evidence = "its name says so" if _is_named_embedding(layout) else "only it has a row for each symbol"
        return [f"{readout} is the readout, and {embedding} is the embedding, since {evidence}."]
    rows, columns = saved.arrays[layout.embedding].shape
    if rows == columns and not _is_named_embedding(layout):
        return [f"{embedding} is an embedding, and not a Linear without bias, which has the same shape."]
    return []


def _order_assumption(trial: Trials, acceptor: Acceptor, layout: Layout) -> str:
    inputs = "The one-hot inputs" if layout.embedding is None else "The rows of the embedding"
    chosen = trial.chosen
    stand_for = f"{inputs} stand for the symbols {_spelled(chosen.order, acceptor)}"
    if chosen.is_sorted:
        return f"{stand_for}, in sorted order (--symbols)."
    usual = trial.in_sorted_order(chosen.network.cell)
    return f"{stand_for}, in this order: {_contrast(chosen, usual, 'in sorted order')} (--symbols)."


def _activation_assumption(trial: Trials) -> str:
    chosen = trial.chosen
    if chosen.network.cell == "relu":
        usual = trial.best_with("tanh")
        return f"The activation is ReLU: {_contrast(chosen, usual, 'with tanh')} (--activation)."
    if trial.best_with("relu").is_worse_than(chosen):
        return "The activation is tanh (--activation)."
    return "The activation is tanh, though ReLU fits short words about as well (--activation)."


def _contrast(chosen: Reading, usual: Reading, how: str) -> str:
    return (
        f"so read, the network is wrong on {chosen.all_errors:,} of the words tried, and {how} on {usual.all_errors:,}"
    )
