"""What the figures should show, worked out from a machine's table or a network's weights with none of our code."""

from collections import defaultdict
from fractions import Fraction

BB2 = "1RB1LB_1LA1RZ"


def table(line):
    """A one-line table as {(state, read): (write, move, next)}."""
    entries = {
        (state, str(read)): tuple(row[3 * read : 3 * read + 3])
        for state, row in zip("ABCDE", line.split("_"), strict=False)
        for read in range(len(row) // 3)
    }
    return {case: action for case, action in entries.items() if action != ("-", "-", "-")}


def turing_run(line, steps, word="", head=0):
    """The state, the head and the tape, at the start and after each step."""
    rules, state = table(line), "A"
    tape = defaultdict(lambda: "0", enumerate(word))
    run = [(state, head, tape.copy())]
    while len(run) <= steps and (state, tape[head]) in rules:
        tape[head], move, state = rules[state, tape[head]]
        head += 1 if move == "R" else -1
        run.append((state, head, tape.copy()))
    return run


def interval(word, symbols, states=None, encoding="goedel"):
    """The ends of the interval of a word. With `states`, the word begins with one of them.

    Symbol number d of g is the digit d in base g, or under Cantor's encoding the digit 2d in base 2g − 1.
    """
    low, width = Fraction(0), Fraction(1)
    for position, symbol in enumerate(word):
        alphabet = states if states and position == 0 else symbols
        if encoding == "cantor":
            width /= 2 * len(alphabet) - 1
            low += 2 * alphabet.index(symbol) * width
        else:
            width /= len(alphabet)
            low += alphabet.index(symbol) * width
    return low, low + width


def turing_points(line, steps, states, encoding="goedel"):
    """The orbit of a machine with two symbols. x is the state and the tape left of the head, and y is the rest."""
    points = []
    for state, head, tape in turing_run(line, steps):
        left = [state, *(tape[head - depth] for depth in range(1, steps + 1))]
        right = [tape[head + depth] for depth in range(steps + 1)]
        points.append((interval(left, "01", states, encoding)[0], interval(right, "01", None, encoding)[0]))
    return points


def loaded(network, point, kind=Fraction):
    """Every unit's value before a step: the state units hold the point."""
    values = [kind(unit.activation == "one") for unit in network.units]
    for n, coordinate in zip(network.state, point, strict=True):
        values[n] = kind(coordinate)
    return values


def after_step(network, point, kind=Fraction):
    """Every unit's value after one step from the point, in fractions or in one of NumPy's floats."""
    values = loaded(network, point, kind)
    for group in network.schedule:
        totals = dict.fromkeys(group, kind(0))
        for n in group:
            for source, weight in network.inputs[n]:
                if values[source]:
                    totals[n] += kind(Fraction(int(weight.numerator), int(weight.denominator))) * values[source]
        for n, total in totals.items():
            outputs = {"ramp": max(total, kind(0)), "heaviside": kind(total >= 0), "linear": total}
            values[n] = outputs[network.units[n].activation]
    return values


def network_run(network, start, steps, arrivals=None):
    """Every unit's value at the start and after each step. `arrivals` is {step: {coordinate: its new value}}."""
    run, point = [], start
    for step in range(steps + 1):
        values = after_step(network, point) if step else loaded(network, point)
        for coordinate, value in (arrivals or {}).get(step, {}).items():
            values[network.state[coordinate]] = value
        point = [values[n] for n in network.state]
        run.append(values)
    return run


def layer(network, name):
    return [n for n, unit in enumerate(network.units) if unit.layer == name]


def garden_path_arrival(parse, sentence):
    """The garden-path parser is idle at 0 until step 2, when its parse and its input are set."""
    return {2: {0: interval(parse, "_Sos")[0], 1: interval(sentence, "_os")[0]}}
