"""What a certificate means, written from the manual alone, as plainly as can be.

It imports nothing of exactnda. It proves nothing either: it takes one configuration at a time, steps the machine's
table and the network's weights, and compares. A side is a pair (symbols, repeat) of tuples, nearest symbol first.
"""

import itertools
from fractions import Fraction

SPELLED_OUT = 16
"""So many symbols of a side are more than any machine of these tests looks at."""


# The machines. Each step takes a list of symbols for each side, and returns the new lists, or None for a stop.


def each(entry, count):
    return [entry] if count == 1 else entry


def turing_step(table, sides):
    tapes = table["tapes"]
    state = sides[0][0]
    lefts, rights = [sides[0][1:], *sides[2::2]], sides[1::2]
    for rule in table["rules"]:
        if rule["state"] != state or each(rule["read"], tapes) != [right[0] for right in rights]:
            continue
        after = []
        actions = zip(lefts, rights, each(rule["write"], tapes), each(rule["move"], tapes), strict=True)
        for left, right, written, move in actions:
            left, right = list(left), [written, *right[1:]]
            if move == "L":
                right.insert(0, left.pop(0))
            if move == "R":
                left.insert(0, right.pop(0))
            after += [left, right]
        after[0].insert(0, rule["next"])
        return after
    return None


def has_accepted(table, sides):
    state, blank = sides[0][0], table["blank"]
    if table["endless"] or sides[1][0] != blank or state in table.get("intermediate", {}):
        return False
    way = table.get("accept_by", "final")
    if way in ("final", "either") and state in table["accept"]:
        return True
    return way in ("empty", "either") and all(stack[0] == blank for stack in [sides[0][1:], *sides[2:]])


def automaton_step(table, sides):
    if has_accepted(table, sides):
        return None
    for rule in table["rules"]:
        pops = each(rule["pop"], table["stacks"]) if "stacks" in table else [[]]
        pushes = each(rule["push"], table["stacks"]) if "stacks" in table else [[]]
        needed = [[rule["state"], *pops[0]], rule["read"], *pops[1:]]
        given = [[rule["next"], *pushes[0]], [], *pushes[1:]]
        if all(side[: len(word)] == word for side, word in zip(sides, needed, strict=True)):
            return [new + side[len(old) :] for side, old, new in zip(sides, needed, given, strict=True)]
    return None


def lookaheads(table):
    """For each rule of a grammar, the input symbols that choose it: the textbook's LL(1) table."""
    rules = [(rule["left"], rule["right"]) for rule in table["rules"]]
    first = {left: set() for left, _ in rules}
    follow = {left: set() for left, _ in rules}
    follow[table["start"]].add(table["blank"])
    nullable = set()

    def leading(word, afterwards):
        if not word:
            return afterwards
        own = first.get(word[0], {word[0]})
        return own | leading(word[1:], afterwards) if word[0] in nullable else own

    # Each round adds a member to some set, or else none will ever be added.
    for _ in range(len(first) * (2 * len(table["stack_symbols"]) + 1)):
        for left, right in rules:
            if nullable.issuperset(right):
                nullable.add(left)
            first[left] |= leading(right, set())
            for n, symbol in enumerate(right):
                if symbol in follow:
                    follow[symbol] |= leading(right[n + 1 :], follow[left])
    return [leading(right, follow[left]) for left, right in rules]


def grammar_step(table, sides):
    (top, *below), unread = sides
    choices = [n for n, rule in enumerate(table["rules"]) if rule["left"] == top]
    if not choices:
        return [below, unread[1:]] if top == unread[0] != table["blank"] else None
    if len(choices) > 1:
        chosen_by = lookaheads(table)
        choices = [n for n in choices if unread[0] in chosen_by[n]]
    return [table["rules"][choices[0]]["right"] + below, unread] if choices else None


def shift_step(table, sides):
    for rule in table["rules"]:
        (old_left, old_right), (new_left, new_right) = rule["read"], rule["write"]
        if sides[0][: len(old_left)] != old_left[::-1] or sides[1][: len(old_right)] != old_right:
            continue
        left = new_left[::-1] + sides[0][len(old_left) :]
        right = new_right + sides[1][len(old_right) :]
        for _ in range(rule["shift"]):
            right.insert(0, left.pop(0))
        for _ in range(-rule["shift"]):
            left.insert(0, right.pop(0))
        return [left, right]
    return None


def interactive_step(table, sides):
    contents = {side["name"]: content for side, content in zip(table["sides"], sides, strict=True)}
    has_moved = False
    for stage in table["stages"]:
        before = dict(contents)
        for component in stage["components"]:
            if component["when"] and before[stage["selector"]][0] not in component["when"]:
                continue
            after = STEPS[component["class"]](component, [before[name] for name in component["sides"]])
            if after is None:
                continue
            has_moved = True
            for name, content in zip(component["sides"], after, strict=True):
                if name not in component["read_only"]:
                    contents[name] = content
    return list(contents.values()) if has_moved else None


STEPS = {
    "turing": turing_step,
    "finite-state": automaton_step,
    "pushdown": automaton_step,
    "grammar": grammar_step,
    "shift": shift_step,
    "interactive": interactive_step,
}


def spelled_out(configuration):
    return [list(symbols + repeat * SPELLED_OUT) for symbols, repeat in configuration]


def step(table, configuration):
    """The next configuration, or None where the machine stops."""
    after = STEPS[table["class"]](table, spelled_out(configuration))
    if after is None:
        return None
    return [shortest(tuple(symbols), repeat) for symbols, (_, repeat) in zip(after, configuration, strict=True)]


def shortest(symbols, repeat):
    """The same side, without the copies of its repeating word at the end."""
    while repeat and len(symbols) > len(repeat) and symbols[-len(repeat) :] == repeat:
        symbols = symbols[: -len(repeat)]
    return symbols, repeat


def outcome(table, configuration):
    if step(table, configuration) is not None:
        return "running"
    sides = spelled_out(configuration)
    if table["class"] == "turing":
        verdicts = dict.fromkeys(table["accept"], "accepted") | dict.fromkeys(table["reject"], "rejected")
        return verdicts.get(sides[0][0], table["otherwise"])
    if table["class"] == "grammar":
        return "accepted" if sides[0][0] == sides[1][0] == table["blank"] else "rejected"
    if table["class"] in ("finite-state", "pushdown") and not table["endless"]:
        return "accepted" if has_accepted(table, sides) else "rejected"
    return "halted"


# The encodings and the network.


def base_and_digit(kind, alphabet, symbol, is_leading):
    count, number = len(alphabet), alphabet.index(symbol)
    if kind == "cantor":
        return 2 * count - 1, 2 * number
    if kind == "dyadic":
        least = count if is_leading else count + 1
        return next(2**power for power in itertools.count() if 2**power >= least), number
    return count, number


def interval(kind, head, tail, word):
    """The lower end and the width of all sides that begin with the word."""
    low, width = Fraction(0), Fraction(1)
    for position, symbol in enumerate(word):
        is_leading = position < len(head)
        base, digit = base_and_digit(kind, head[position] if is_leading else tail, symbol, is_leading)
        width /= base
        low += digit * width
    return low, width


def encode(encoding, configuration):
    kind = encoding["kind"]
    lows, highs = [], []
    for side, (symbols, repeat) in zip(encoding["sides"], configuration, strict=True):
        low, width = interval(kind, side["head"], side["tail"], symbols)
        period, shrinking = interval(kind, [], side["tail"], repeat)
        lows.append(low + (width * period / (1 - shrinking) if period else 0))
        highs.append(low + width)
    return lows + highs if kind == "cylinder" else lows


ACTIVATIONS = {
    "one": lambda z: 1,
    "ramp": lambda z: max(z, 0),
    "heaviside": lambda z: int(z >= 0),
    "linear": lambda z: z,
}


def one_pass(network):
    """The network's step, as a function from a point to a point."""
    kinds = [unit["activation"] for unit in network["units"]]
    synapses = [[] for _ in kinds]
    for target, source, weight in network["weights"]:
        synapses[target].append((source, Fraction(weight)))

    def apply(point):
        values = [int(kind == "one") for kind in kinds]
        for unit, coordinate in zip(network["state"], point, strict=True):
            values[unit] = coordinate
        for group in network["schedule"]:
            sums = [sum(weight * values[source] for source, weight in synapses[n] if values[source]) for n in group]
            for n, total in zip(group, sums, strict=True):
                values[n] = ACTIVATIONS[kinds[n]](total)
        return [values[unit] for unit in network["state"]]

    return apply


def is_admitted(encoding, configuration):
    """Gödel's encoding leaves out a side that ends for ever in its last symbol."""
    if encoding["kind"] != "goedel":
        return True
    pairs = zip(encoding["sides"], configuration, strict=True)
    return not any(len(side["tail"]) > 1 and set(repeat) == {side["tail"][-1]} for side, (_, repeat) in pairs)


def random_configurations(encoding, chance):
    """Admitted ones, without end. Sides end in blanks or in a short repeating word; those of a cylinder are finite."""
    while True:
        configuration = []
        for side in encoding["sides"]:
            symbols = (*map(chance.choice, side["head"]), *chance.choices(side["tail"], k=chance.randint(0, 8)))
            repeat = chance.choice([(side["tail"][0],), tuple(chance.choices(side["tail"], k=2))])
            is_finite = encoding["kind"] == "cylinder"
            configuration.append((symbols + repeat * SPELLED_OUT, ()) if is_finite else (symbols, repeat))
        if is_admitted(encoding, configuration):
            yield configuration


# The claims.


def table_of(certificate):
    """The machine that the network and the runs are for."""
    return certificate.get("derived", certificate)["machine"]


def errs_on_any(certificate, configurations):
    """Whether the network's pass is not the machine's step on one of these configurations."""
    table, encoding = table_of(certificate), certificate["network"]["encoding"]
    network_step = one_pass(certificate["network"])
    for configuration in configurations:
        assert is_admitted(encoding, configuration)
        expected = encode(encoding, step(table, configuration) or configuration)
        if network_step(encode(encoding, configuration)) != expected:
            return True
    return False


def read_configuration(entries):
    return [(tuple(entry["symbols"]), tuple(entry["repeat"])) for entry in entries]


def are_equal(first, second):
    def beginning(symbols, repeat):
        return list(itertools.islice(itertools.chain(symbols, itertools.cycle(repeat)), 500))

    return [beginning(*side) for side in first] == [beginning(*side) for side in second]


def is_a_start(table, configuration):
    """Whether the machine starts so on some input."""
    if table["class"] == "interactive":
        rules = [(side["start"], side["symbols"][0], side["name"] == table["input_side"]) for side in table["sides"]]
    else:
        blank = table["blank"]
        stacks = each(table["stack"], table["stacks"]) if "stacks" in table else [[]]
        first = [] if table["class"] == "shift" else [table["start"], *stacks[0]]
        others = stacks[1:] if "stacks" in table else [[]] * (len(configuration) - 2)
        has_head = table["class"] in ("turing", "shift")
        rules = [(first, blank, has_head), ([], blank, True), *((stack, blank, False) for stack in others)]
    for side, (beginning, blank, takes_input) in zip(spelled_out(configuration), rules, strict=True):
        side = side + [blank] * (len(beginning) - len(side))
        rest = side[len(beginning) :]
        if side[: len(beginning)] != beginning or not (takes_input or set(rest) <= {blank}):
            return False
    if table["class"] in ("finite-state", "pushdown", "grammar") and not table.get("endless"):
        word = spelled_out(configuration)[1]
        return set(itertools.dropwhile(table["blank"].__ne__, word)) <= {table["blank"]}
    return True


def configurations_of(table, start):
    """The start and all that follow it."""
    configuration = start
    while configuration is not None:
        yield configuration
        configuration = step(table, configuration)


def is_true_run(table, run):
    start = read_configuration(run["start"])
    if not run["resumed"] and not is_a_start(table, start):
        return False
    end = next(itertools.islice(configurations_of(table, start), run["steps"], None), None)
    return end is not None and are_equal(end, read_configuration(run["end"])) and outcome(table, end) == run["outcome"]
