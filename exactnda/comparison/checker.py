"""An independent checker for exactnda's certificates about trained networks.

    python3 -I -S checker.py CERTIFICATE

exits 0 if the certificate's claim holds, 1 if it does not, and 2 if the file is malformed or
beyond a limit (see --help). This file needs only the standard library and shares no code with
exactnda. Every number in it is an integer or an exact fraction.

THE CLAIM. A certificate holds a finite automaton and a network: layers of an RNN, a GRU or an LSTM
as PyTorch defines them, which start from zero, and a linear readout. The network's *score* is its
one output, or output 1 less output 0. It answers class 1 if the score is above 0, and else class 0.
One class means "accepted". All this is in real arithmetic, with no rounding. The claim is one of:

    same:       on every non-empty word, the network answers as the automaton does;
    different:  on the one word that is given, it does not.

THE PROOF of "different" follows the word in intervals, until the sign of the score is certain.

THE PROOF of "same" is an induction. The certificate gives each state of the automaton some *boxes*
of hidden vectors. The zero vector lies in box 0, which belongs to the start state. Each box has a
tree, with a branch for every symbol at every node. The checker follows the whole box along each
branch. After each symbol the answer must be right for all of the image, and at each leaf the image
must lie in the box that the leaf names, of the state that the automaton is then in. So any word
leads from box to box, and ends on a branch where the answer was checked.

    1. Reading the file    2. Enclosures of tanh    3. Forms    4. The network    5. The verdict
"""

from __future__ import annotations

import argparse
import json
import math
import operator
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

# ==================================================================================================
# 1. Reading the file
#
# Nothing here is mathematics. It sees to it that a file has one meaning or is refused.
# ==================================================================================================

FORMAT, VERSION = "exactnda-comparison", 1
PROGRAM = "the checker for trained networks of exactnda 0.2.0"

FAILS, MALFORMED, INTERNAL_ERROR = 1, 2, 70

LIMITS = {
    "megabytes": (256, "size of the file, or of the numbers and text that are made of it"),
    "work": (20_000_000_000, "multiplications, where long numbers count as several"),
}
LEAST_BITS, MOST_BITS, DEEPEST_TREE = 96, 1 << 17, 64


class Rejected(Exception):
    """The claim is not established (status FAILS), or the file cannot be judged (MALFORMED)."""

    def __init__(self, status: int, name: str, detail: str) -> None:
        """`name` is the kind of fault, and `detail` says where it is."""
        super().__init__(f"{'FAILS' if status == FAILS else 'MALFORMED'} [{name}] {detail}")
        self.status, self.name = status, name


def well_formed(condition: object, name: str, detail: str) -> None:
    """Go on only if the condition is true; if not, the file cannot be judged."""
    if not condition:
        raise Rejected(MALFORMED, name, detail)


def holds(condition: object, name: str, detail: str) -> None:
    """Go on only if the condition is true; if not, the claim is not established."""
    if not condition:
        raise Rejected(FAILS, name, detail)


class Limits:
    """What one check may use. A limit only ever stops a check; it never passes one."""

    def __init__(self, **given: int) -> None:
        """Begin with the default limits, apart from those that are given."""
        self.allowed = {name: given.get(name, most) for name, (most, _) in LIMITS.items()}
        self.work = self.kept = 0

    def require(self, name: str, amount: int) -> None:
        """Refuse the file if the amount is above the named limit."""
        detail = f"{LIMITS[name][1]}: above {self.allowed[name]:,}; raise --max-{name}"
        well_formed(amount <= self.allowed[name], "limit", detail)

    def spend(self, work: int) -> None:
        """Add to the work that was done."""
        self.work += work
        self.require("work", self.work)

    def reserve(self, kept: int = 0, passing: int = 0) -> None:
        """Make room for about so many bytes: some until the check ends, and some for a while."""
        self.kept += kept
        self.require("megabytes", (self.kept + passing) >> 20)


NUMBER = re.compile(r"-?[0-9]{1,500}(/[1-9][0-9]{0,499})?")  # Enough for every float64.


class Json(NamedTuple):
    """A value of the file, and the path by which an error names it."""

    value: Any
    path: str
    limits: Limits

    def of(self, kind: type) -> Any:
        """The value, which must have exactly this type. So `true` is not 1, and nor is 1.0."""
        detail = f"{self.path}: expected {kind.__name__}"
        well_formed(type(self.value) is kind, "wrong-type", detail)
        return self.value

    def get(self, key: str) -> Json:
        """One entry of a table."""
        well_formed(key in self.of(dict), "keys", f"{self.path}: the key {key!a} is missing")
        return Json(self.value[key], f"{self.path}[{key[:40]!a}]", self.limits)

    def fields(self, *keys: str) -> list[Json]:
        """The entries of a table that has just these keys, so that none is ignored."""
        for key in self.of(dict):
            well_formed(key in keys, "keys", f"{self.path}: the key {key[:40]!a} is unknown")
        return [self.get(key) for key in keys]

    def items(self, count: int | None = None) -> list[Json]:
        """The items of a list that is not empty, and has this length if one is given."""
        found = len(self.of(list))
        detail = f"{self.path}: expected {count or 'some'} items, found {found}"
        well_formed(found == (count or found) > 0, "length", detail)
        return [Json(item, f"{self.path}[{n}]", self.limits) for n, item in enumerate(self.value)]

    def among(self, choices: Any, kind: type = str) -> Any:
        """The value, which must be one of the choices."""
        well_formed(self.of(kind) in choices, "value", f"{self.path}: this value is not allowed")
        return self.value

    def number(self) -> Fraction:
        """An exact number, which is written as the text "p" or "p/q"."""
        detail = f'{self.path}: expected "p" or "p/q", of at most 500 digits each'
        well_formed(NUMBER.fullmatch(self.of(str)), "number", detail)
        return Fraction(self.value)

    def vector(self, count: int | None = None) -> list[Fraction]:
        """A list of exact numbers."""
        return [item.number() for item in self.items(count)]


def read_file(path: str, limits: Limits) -> Any:
    """The file's JSON. A number with a point, an exponent or many digits becomes None, which is never valid."""

    def table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        well_formed(len(dict(pairs)) == len(pairs), "keys", "a key is repeated")
        return dict(pairs)

    def integer(digits: str) -> int | None:
        return int(digits) if len(digits) < 20 else None

    try:
        with open(path, "rb") as stream:
            data = bytearray()
            while block := stream.read(1 << 20):
                data += block
                limits.require("megabytes", divided_up(len(data), 1 << 20))
        return json.loads(data, object_pairs_hook=table, parse_int=integer, parse_float=lambda text: None)
    except (OSError, ValueError, RecursionError) as error:
        raise Rejected(MALFORMED, "json", f"the file cannot be read as JSON: {error!a}"[:200]) from None


class Automaton:
    """A deterministic finite automaton. `moves` gives each state its next state on each symbol."""

    def __init__(self, node: Json) -> None:
        """Read it from the file."""
        symbols, start, accepting, moves = node.fields("symbols", "start", "accepting", "moves")
        self.symbols: list[str] = [symbol.of(str) for symbol in symbols.items()]
        is_distinct = len(set(self.symbols)) == len(self.symbols)
        well_formed(is_distinct, "value", f"{symbols.path}: a symbol is repeated")
        states = moves.of(dict)
        # The verdict repeats every symbol for each state.
        node.limits.reserve(kept=len(states) * sum(len(shown(symbol)) for symbol in self.symbols))
        self.start: str = start.among(states)
        self.accepting = {one.among(states) for one in accepting.items()} if accepting.of(list) else set()
        self.moves: dict[str, list[str]] = {
            state: [one.among(states) for one in moves.get(state).items(len(self.symbols))] for state in states
        }


# ==================================================================================================
# 2. Enclosures of tanh
#
# From here on a real number x is held as integers in units of 2^−bits, so `one` = 2^bits stands
# for 1. A lower bound is always rounded down, and an upper bound up.
# ==================================================================================================


def divided_up(number: int, divisor: int) -> int:
    """The quotient, rounded up. Python's // rounds down, also below zero."""
    return -(-number // divisor)


def tanh_bounds(x: int, bits: int) -> tuple[int, int]:
    """A lower and an upper bound of tanh(x) = (E − 1)/(E + 1), which grows with E = exp(2x)."""
    one = 1 << bits
    if x < 0:
        low, high = tanh_bounds(-x, bits)
        return -high, -low
    if x == 0:
        return 0, 0
    if 2 * x >= bits * one:  # Then E ≥ e^bits > 2·2^bits, as bits ≥ 3, and 1 − tanh(x) < 2/E.
        return one - 1, one

    # E is exp(y), squared `halvings` times. Each squaring costs a bit, so the units are finer here.
    halvings = max(0, x.bit_length() - bits) + 2 + math.isqrt(bits) // 2
    fine = bits + halvings + 16
    y = (2 * x) << 16  # This is 2x/2^halvings in the finer units, exactly. It is below 1/2.
    low = term = 1 << fine
    count = 0
    while term:
        count += 1
        term = (term * y >> fine) // count
        low += term
    # A term is short by less than 2: by 1 from rounding, and by half of what the term before was.
    # So the last, which came out as 0, is below 2, and so is the sum of all that would follow.
    high = low + 2 * count + 2
    for _ in range(halvings):
        low, high = low * low >> fine, (high * high >> fine) + 1
    unit = 1 << fine
    return (low - unit) * one // (low + unit), divided_up((high - unit) * one, high + unit)


def atanh_below(t: int, bits: int) -> int:
    """A lower bound of atanh(t) = ln(z)/2, where z = (1 + t)/(1 − t) and 0 ≤ t < 1."""
    one, roots = 1 << bits, 20
    z = (one + t) * one // (one - t)
    for _ in range(roots):  # Each square root halves the logarithm.
        z = math.isqrt(z * one)
    return ((z - one) * one << roots) // (z + one)  # For z ≥ 1, ln(z)/2 ≥ (z − 1)/(z + 1).


def tanh_peak(slope: int, least: int, most: int, bits: int) -> list[int]:
    """An upper bound of tanh(x) − slope·x at its one local maximum, in units of 2^−2·bits.

    There the derivative 1 − tanh²(x) equals the slope, so tanh(x) is t = √(1 − slope). The list is
    empty if that point is certainly not among those whose tanh lies from `least` to `most`.
    """
    one = 1 << bits
    t_low = min(math.isqrt((one - slope) * one), one - 1)
    t_high = t_low + 1
    if t_high < least or most < t_low:
        return []
    return [t_high * one - slope * atanh_below(t_low, bits)]


# ==================================================================================================
# 3. Forms
#
# An interval forgets how a value depends on the others, so intervals grow with every step even where
# the network contracts. A form keeps that dependence, as far as it is linear.
# ==================================================================================================


class Form(NamedTuple):
    """What is known of one value of the network, for every point of the box that it started in.

    The point settles some unknowns u, each in [−1, 1], which all forms share. The value is within
    `error` of center + Σ slopes[j]·u[j]. It also lies from `low` to `high`. Along a single word
    there are no unknowns, and a form is just an interval.
    """

    center: int
    slopes: Sequence[int]
    error: int
    low: int
    high: int


def between(low: int, high: int, unknowns: int = 0) -> Form:
    """The form of a value of which only these bounds are known."""
    center = (low + high) // 2
    return Form(center, [0] * unknowns, high - center, low, high)


def divided(form: Form, divisor: int) -> Form:
    """The form of the value divided by a positive integer. All rounding of forms happens here."""
    low, high = form.low // divisor, divided_up(form.high, divisor)
    if not form.slopes:
        return between(low, high)
    center, slopes = form.center // divisor, [slope // divisor for slope in form.slopes]
    # The center and each slope were rounded by less than 1, and no unknown exceeds 1.
    error = divided_up(form.error, divisor) + 1 + len(slopes)
    reach = error + sum(map(abs, slopes))
    return Form(center, slopes, error, max(low, center - reach), min(high, center + reach))


def with_new_unknowns(forms: Sequence[Form]) -> list[Form]:
    """The same values, with each one's error made an unknown, so that later steps can follow it."""
    result = []
    for n, form in enumerate(forms):
        own = [0] * len(forms)
        own[n] = form.error
        result.append(form._replace(slopes=[*form.slopes, *own], error=0))
    return result


def added(a: Form, b: Form) -> Form:
    """The form of a + b."""
    slopes = [x + y for x, y in zip(a.slopes, b.slopes, strict=True)]
    total = Form(a.center + b.center, slopes, a.error + b.error, a.low + b.low, a.high + b.high)
    return divided(total, 1)


def negated(a: Form) -> Form:
    """The form of −a."""
    return Form(-a.center, [-slope for slope in a.slopes], a.error, -a.high, -a.low)


def multiplied(a: Form, b: Form, bits: int) -> Form:
    """The form of a·b = t·a + s·b − s·t + (a − s)(b − t), where s and t are the midpoints."""
    s, t = (a.low + a.high) // 2, (b.low + b.high) // 2
    center = t * a.center + s * b.center - s * t
    slopes = [t * x + s * y for x, y in zip(a.slopes, b.slopes, strict=True)]
    error = abs(t) * a.error + abs(s) * b.error + (a.high - s) * (b.high - t)
    corners = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
    return divided(Form(center, slopes, error, min(corners), max(corners)), 1 << bits)


def secant(a: Form, low: int, high: int, bits: int) -> int:
    """About the slope of a function that rises from low to high on a. Any from 0 to 1 is sound."""
    return min(((high - low) << bits) // max(a.high - a.low, 1), 1 << bits)


def along_line(a: Form, slope: int, rest: Sequence[int], low: int, high: int, bits: int) -> Form:
    """The form of f(a), if f(a) − slope·a lies between the least and the greatest of `rest`."""
    least, most, divisor = min(rest), max(rest), 2 << bits
    center = 2 * slope * a.center + least + most
    error = 2 * slope * a.error + most - least
    slopes = [2 * slope * x for x in a.slopes]
    return divided(Form(center, slopes, error, low * divisor, high * divisor), divisor)


def relu(a: Form, bits: int) -> Form:
    """The form of max(a, 0). Less a line, that is extreme at an end or at the kink."""
    low, high = max(a.low, 0), max(a.high, 0)
    slope = secant(a, low, high, bits)
    kink = min(low, a.high)  # This is 0, or the end that is nearest to 0.
    rest = [(max(x, 0) << bits) - slope * x for x in (a.low, kink, a.high)]
    return along_line(a, slope, rest, low, high, bits)


def tanh(a: Form, bits: int) -> Form:
    """The form of tanh(a). Less a line, that is extreme at an end, or at its peak or its trough."""
    at_low, at_high = tanh_bounds(a.low, bits), tanh_bounds(a.high, bits)
    low, high = at_low[0], at_high[1]
    if not a.slopes:
        return between(low, high)
    slope = secant(a, low, high, bits)
    rest = [(y << bits) - slope * a.low for y in at_low]
    rest += [(y << bits) - slope * a.high for y in at_high]
    rest += tanh_peak(slope, low, high, bits)
    rest += [-peak for peak in tanh_peak(slope, -high, -low, bits)]  # tanh is odd.
    return along_line(a, slope, rest, low, high, bits)


def sigmoid(a: Form, bits: int) -> Form:
    """The form of 1/(1 + exp(−a)), which is (1 + tanh(a/2))/2."""
    one = between(1 << bits, 1 << bits, len(a.slopes))
    return divided(added(one, tanh(divided(a, 2), bits)), 2)


def blended(z: Form, old: Form, new: Form, bits: int) -> Form:
    """The form of new + z·(old − new). That is linear in each value, so it is extreme at a corner."""
    form = added(new, multiplied(z, added(old, negated(new)), bits))
    corners = [
        (y << bits) + share * (x - y)
        for share in (z.low, z.high)
        for x in (old.low, old.high)
        for y in (new.low, new.high)
    ]
    low, high = min(corners) >> bits, divided_up(max(corners), 1 << bits)
    return form._replace(low=max(form.low, low), high=min(form.high, high))


def dot(weights: Iterable[int], values: Iterable[int]) -> int:
    """The sum of the products."""
    return sum(map(operator.mul, weights, values))


class Linear:
    """The map v ↦ W·v + b. Each row is kept as integers over one denominator, so it stays exact."""

    def __init__(self, matrix: list[list[Fraction]], biases: list[Fraction], limits: Limits) -> None:
        """Bring each row and its bias to their least common denominator."""
        self.rows, self.cost = [], 0
        for row, bias in zip(matrix, biases, strict=True):
            denominator = 1
            for factor in {number.denominator for number in (*row, bias)}:
                before, denominator = denominator, math.lcm(denominator, factor)
                # Every weight grows as the denominator does, and is kept with and without its sign.
                limits.reserve(kept=len(row) * (denominator.bit_length() - before.bit_length()) // 4)
            *weights, offset = (x.numerator * (denominator // x.denominator) for x in (*row, bias))
            sizes = list(map(abs, weights))
            self.rows.append((weights, sizes, offset, denominator))
            # A weight counts as one multiplication for each 96 bits of its row's longest number.
            self.cost += len(row) * divided_up(max(denominator, *sizes).bit_length(), LEAST_BITS)

    def __call__(self, forms: Sequence[Form], bits: int) -> list[Form]:
        """The form of each row's value."""
        centers, slopes, errors, lows, highs = zip(*forms, strict=True)
        columns = list(zip(*slopes, strict=True))
        doubled_middles, widths = list(map(operator.add, highs, lows)), list(map(operator.sub, highs, lows))
        results = []
        for weights, sizes, bias, denominator in self.rows:
            # Each product is within |weight|·width/2 of weight·middle. The difference is even, so // is exact.
            spread = dot(sizes, widths)
            low = (dot(weights, doubled_middles) - spread) // 2 + (bias << bits)
            exact = between(low, low + spread)
            if columns:
                center, error = dot(weights, centers) + (bias << bits), dot(sizes, errors)
                exact = Form(center, [dot(weights, column) for column in columns], error, low, low + spread)
            results.append(divided(exact, denominator))
        return results


# ==================================================================================================
# 4. The network
#
# A hidden vector has each layer's h in turn, and in an LSTM that layer's c after it. A cell gets
# the two parts of its gates' sums, from the input and from h, and returns the layer's new part.
# ==================================================================================================

Forms = list[Form]


def plain_cell(activation: Callable[[Form, int], Form]) -> Callable[[Forms, Forms, Forms, int], Forms]:
    """h′ = activation(W_ih·x + b_ih + W_hh·h + b_hh)."""
    return lambda _, xs, hs, bits: [activation(added(x, h), bits) for x, h in zip(xs, hs, strict=True)]


def gru_cell(own: Forms, xs: Forms, hs: Forms, bits: int) -> Forms:
    """The rows are r, z and n. n = tanh(x_n + r·h_n), and h′ = n + z·(h − n)."""
    units, result = len(own), []
    for i in range(units):
        r, z = (sigmoid(added(xs[row], hs[row]), bits) for row in (i, units + i))
        n = tanh(added(xs[2 * units + i], multiplied(r, hs[2 * units + i], bits)), bits)
        result.append(blended(z, own[i], n, bits))
    return result


def lstm_cell(own: Forms, xs: Forms, hs: Forms, bits: int) -> Forms:
    """The rows are i, f, g and o. c′ = f·c + i·g, and h′ = o·tanh(c′)."""
    units, new_h, new_c = len(own) // 2, [], []
    sums = [added(x, h) for x, h in zip(xs, hs, strict=True)]
    for k in range(units):
        i, f, o = (sigmoid(sums[gate * units + k], bits) for gate in (0, 1, 3))
        g = tanh(sums[2 * units + k], bits)
        c = added(multiplied(f, own[units + k], bits), multiplied(i, g, bits))
        new_c.append(c)
        new_h.append(multiplied(o, tanh(c, bits), bits))
    return new_h + new_c


CELLS = {  # Each with its name, its function, its rows for one unit, and its hidden values for one.
    "tanh": ("an RNN with tanh", plain_cell(tanh), 1, 1),
    "relu": ("an RNN with ReLU", plain_cell(relu), 1, 1),
    "gru": ("a GRU", gru_cell, 3, 1),
    "lstm": ("an LSTM", lstm_cell, 4, 2),
}


class Network:
    """The certificate's network, evaluated on forms."""

    def __init__(self, node: Json, symbols: int, bits: int) -> None:
        """Read it from the file. `inputs` has a vector for each of the automaton's symbols."""
        keys = "cell", "inputs", "layers", "readout", "accepting_class"
        cell, inputs, layers, readout, accepting_class = node.fields(*keys)
        self.name, self.cell, gates, values = CELLS[cell.among(CELLS)]
        self.accepting_class: int = accepting_class.among((0, 1), int)
        self.bits, self.limits = bits, node.limits

        weight, bias = readout.fields("weight", "bias")
        self.units = len(weight.items()[0].items())
        rows = [
            [*row.vector(self.units), b] for row, b in zip(weight.items(len(bias.items())), bias.vector(), strict=True)
        ]
        well_formed(len(rows) <= 2, "length", f"{weight.path}: expected one row or two")
        *score, offset = rows[0] if len(rows) == 1 else [y - x for x, y in zip(*rows, strict=True)]
        self.score = Linear([score], [offset], self.limits)

        def linear(matrix: Json, biases: Json, width: int) -> Linear:
            height = gates * self.units
            weights = [row.vector(width) for row in matrix.items(height)]
            return Linear(weights, biases.vector(height), self.limits)

        width = len(inputs.items()[0].items())
        self.inputs = [[self.bounds(x, x) for x in row.vector(width)] for row in inputs.items(symbols)]
        self.layers = []
        for layer in layers.items():
            w_ih, b_ih, w_hh, b_hh = layer.fields("weight_ih", "bias_ih", "weight_hh", "bias_hh")
            self.layers.append((linear(w_ih, b_ih, width), linear(w_hh, b_hh, self.units)))
            width = self.units
        self.layer_size = values * self.units
        self.size = self.layer_size * len(self.layers)
        # A gate multiplies long numbers by long ones, so its cost grows faster than their length.
        self.gates_cost = 100 * gates * self.units * (1 + bits // 1024)

    def bounds(self, low: Fraction, high: Fraction) -> Form:
        """An interval in our units, rounded outward."""
        self.limits.reserve(kept=self.bits // 2)  # It has four numbers.
        return between(math.floor(low * (1 << self.bits)), math.ceil(high * (1 << self.bits)))

    def charge(self, cost: int, forms: Forms) -> None:
        """Count work on these forms against the limits, before it is done. `cost` is for one slope."""
        unknowns = len(forms[0].slopes)
        largest = max(max(map(abs, (f.center, *f.slopes, f.error, f.low, f.high))) for f in forms)
        length = max(self.bits, largest.bit_length())
        self.limits.spend(cost * (unknowns + 5) * (length // LEAST_BITS))
        # Each level of a tree adds `size` unknowns and keeps `size` forms, hence the square.
        self.limits.reserve(passing=(unknowns**2 + self.size) * (32 + length // 8))

    def images(self, hidden: Forms, symbols: Iterable[int]) -> Iterator[Forms]:
        """For each of these symbols, the hidden vector after it."""
        unknowns = len(hidden[0].slopes)
        parts = [hidden[n : n + self.layer_size] for n in range(0, self.size, self.layer_size)]
        fed_back = []  # What each layer gets from its own h is the same for all symbols.
        for own, (_, from_itself) in zip(parts, self.layers, strict=True):
            self.charge(from_itself.cost, own)
            fed_back.append(from_itself(own[: self.units], self.bits))
        for symbol in symbols:
            below, result = self.inputs[symbol], []
            for own, hs, (from_below, _) in zip(parts, fed_back, self.layers, strict=True):
                self.charge(from_below.cost + self.gates_cost, own + below)
                # A symbol's vector depends on no unknown, and so has no slopes yet.
                xs = [x if x.slopes else between(x.low, x.high, unknowns) for x in from_below(below, self.bits)]
                new = self.cell(own, xs, hs, self.bits)
                result += new
                below = new[: self.units]
            yield result

    def accepts(self, hidden: Forms) -> bool | None:
        """The network's answer, or None unless it is certainly the same for all of these values."""
        top = hidden[-self.layer_size :][: self.units]
        self.charge(self.score.cost, top)
        [score] = self.score(top, self.bits)
        if score.low > 0:
            return self.accepting_class == 1
        if score.high <= 0:
            return self.accepting_class == 0
        return None


# ==================================================================================================
# 5. The verdict
# ==================================================================================================


class Box(NamedTuple):
    """Hidden vectors that a state of the automaton may have: an interval for each value."""

    state: str
    intervals: Forms
    tree: Json

    def holds(self, hidden: Forms) -> bool:
        """Whether all of these values lie in the box."""
        pairs = zip(self.intervals, hidden, strict=True)
        return all(own.low <= form.low and form.high <= own.high for own, form in pairs)


def read_box(node: Json, automaton: Automaton, network: Network) -> Box:
    """One box. It is no part of the claim, so the box that rounding makes of it serves as well."""
    state, low, high, tree = node.fields("state", "low", "high", "tree")
    ends = list(zip(low.vector(network.size), high.vector(network.size), strict=True))
    well_formed(all(a <= b for a, b in ends), "box", f"{node.path}: a low end is above its high end")
    return Box(state.among(automaton.moves), [network.bounds(a, b) for a, b in ends], tree)


def prove_same(node: Json, automaton: Automaton, network: Network) -> str:
    """Check the induction, and say what it has shown."""
    boxes = [read_box(box, automaton, network) for box in node.items()]
    node.limits.reserve(passing=8 * network.size**2)  # The unknowns of a box come before any step.

    def follow(hidden: Forms, state: str, tree: Json, depth: int) -> None:
        well_formed(depth <= DEEPEST_TREE, "depth", f"a tree is more than {DEEPEST_TREE} deep")
        branches = tree.items(len(automaton.symbols))
        images = network.images(with_new_unknowns(hidden), range(len(branches)))
        for branch, image, reached in zip(branches, images, automaton.moves[state], strict=True):
            is_right = network.accepts(image) == (reached in automaton.accepting)
            holds(is_right, "answer", f"{branch.path}: the answer here is not shown to be right")
            if type(branch.value) is list:
                follow(image, reached, branch, depth + 1)
                continue
            target = boxes[branch.among(range(len(boxes)), int)]
            holds(target.state == reached, "state", f"{branch.path}: this box is not of {reached[:40]!a}")
            holds(target.holds(image), "image", f"{branch.path}: the image leaves this box")

    zero = [between(0, 0)] * network.size
    is_start = boxes[0].state == automaton.start and boxes[0].holds(zero)
    holds(is_start, "start", "box 0 must be of the start state, and hold the zero vector")
    for box in boxes:
        follow(box.intervals, box.state, box.tree, 1)
    return "The network and the automaton accept the same non-empty words, of every length."


def prove_different(node: Json, automaton: Automaton, network: Network) -> str:
    """Follow the word, and say what it has shown."""
    numbers = {symbol: number for number, symbol in enumerate(automaton.symbols)}
    word = [symbol.among(numbers) for symbol in node.items()]
    hidden, state = [between(0, 0)] * network.size, automaton.start
    for symbol in (numbers[name] for name in word):
        [hidden], state = network.images(hidden, [symbol]), automaton.moves[state][symbol]
    answer = network.accepts(hidden)
    holds(answer is not None, "bits", f"{network.bits} bits do not settle the network's answer")
    holds(answer != (state in automaton.accepting), "word", "both answer alike on this word")
    verbs = ("accepts", "rejects") if answer else ("rejects", "accepts")
    opening = "The network {} this word of length {:,}, and the automaton {} it:"
    return f"{opening.format(verbs[0], len(word), verbs[1])}\n  {' '.join(map(shown, word))}"


def shown(name: str) -> str:
    """A name from the file, in quotes unless it is plain. A * is not, since it marks a state."""
    return name if re.fullmatch(r"[\w()\[\]+#$.-]+", name, re.ASCII) else ascii(name)


PROOFS = {"same": ("boxes", prove_same), "different": ("word", prove_different)}


def establish(certificate: Any, limits: Limits) -> list[str]:
    """The claim in words, if it holds. Every other way out of this function raises an exception."""
    root = Json(certificate, "certificate", limits)
    root.get("format").among([FORMAT])
    root.get("version").among([VERSION], int)
    key, prove = PROOFS[root.get("claim").among(PROOFS)]
    keys = "format", "version", "claim", "automaton", "network", "bits", key
    *_, automaton_node, network_node, bits, evidence = root.fields(*keys)
    automaton = Automaton(automaton_node)
    precision = bits.among(range(LEAST_BITS, MOST_BITS + 1), int)
    network = Network(network_node, len(automaton.symbols), precision)
    lines = [
        f"HOLDS. {prove(evidence, automaton, network)}",
        f"The network is {network.name}. Layers: {len(network.layers)}. Units in each: {network.units}. "
        f"Class {network.accepting_class} accepts.",
        "The claim is about real arithmetic on the weights in this file, and not about floats.",
        f"The automaton starts in {shown(automaton.start)}. A * marks an accepting state.",
    ]
    for state, targets in automaton.moves.items():
        moves = (f"{shown(s)} -> {shown(t)}" for s, t in zip(automaton.symbols, targets, strict=True))
        lines.append(f"  {'*' if state in automaton.accepting else ' '} {shown(state)}: {', '.join(moves)}")
    return [*lines, f"This verdict is by {PROGRAM}."]


def main(arguments: Sequence[str] | None = None) -> int:
    """Check the file that the command line names, print the result, and return the exit code."""
    summary = "Check a certificate about a trained network: 0 holds, 1 fails, 2 malformed."
    parser = argparse.ArgumentParser(description=summary)
    parser.add_argument("certificate")
    parser.add_argument("--version", action="version", version=PROGRAM)
    for name, (most, meaning) in LIMITS.items():
        parser.add_argument(f"--max-{name}", type=int, default=most, metavar="N", help=f"{meaning}: {most:,}")
    options = vars(parser.parse_args(arguments))
    path, limits = options["certificate"], Limits(**{name: options[f"max_{name}"] for name in LIMITS})
    try:
        print("\n".join(establish(read_file(path, limits), limits)))
    except Rejected as rejected:
        print(f"{path!a}: {rejected}", file=sys.stdout if rejected.status == FAILS else sys.stderr)
        return rejected.status
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except Exception as error:  # A crash is no verdict, so it must not exit as a false claim does.
        print(f"internal error: {error!a}", file=sys.stderr)
        sys.exit(INTERNAL_ERROR)
