"""A random machine, written in a random mix of the styles that people use, reads back as the same machine."""

from dataclasses import dataclass

from hypothesis import given
from hypothesis import strategies as st

from exactnda import loads

STATE_NAMES = [
    ["q0", "q1", "q2", "q3"],
    ["s1", "s2", "s3", "s4"],
    ["q₀", "q₁", "q₂", "q₃"],
    ["even", "odd", "seen", "back"],
    ["P", "U", "V", "W"],
]
START_MARKS = ["→{}", "-> {}", ">{}", "{} (start)", "{} (initial)", "⇒ {}"]
FINAL_MARKS = ["*{}", "* {}", "{}*", "{} (F)", "{} (final)", "({})", "@{}", "+{}", "{} (accepting)"]
BOTH_MARKS = ["→*{}", "->{}*", "{} (start, accept)", "*→ {}", "→ ({})"]
START_LINES = ["start: {}", "Start state: {}", "- **Initial state:** `{}`", "The start state is {}.", "q_0 = {}"]
FINAL_LINES = [
    "accept: {}",
    "F = {{{}}}",
    "* Accepting states: {{{}}}",
    "Final states (F): {}",
    "The final states are {}.",
]
BLANK_LINES = ["blank: {}", "Blank symbol = {}", "Here {} denotes the blank."]
TITLES = ["", "# A machine", "This is the machine of the second exercise.", "Transition table:"]
EMPTY_WORDS = ["ε", "λ", "ɛ", "eps", "Λ"]


@dataclass
class Meant:
    kind: str
    states: list
    symbols: list
    rules: list
    start: str
    accept: set
    blank: str = ""


def machine(chance):
    """A machine in which each state has a rule and each symbol is read."""
    kind = chance.choice(["finite-state", "turing", "pushdown"])
    states = chance.choice(STATE_NAMES)[: chance.randint(2, 4)]
    symbols = chance.choice([["0", "1"], ["a", "b"], ["a", "b", "c"]])
    blank = chance.choice(["_", "□", "⊔", "B", "#"]) if kind == "turing" else ""
    symbols = [*symbols, blank] if blank else symbols
    rules = []
    for n, state in enumerate(states):
        for k, symbol in enumerate(symbols):
            if n and k and chance.random() < 0.25:
                continue
            following = chance.choice(states) if k else states[(n + 1) % len(states)]
            if kind == "turing":
                rules.append((state, symbol, chance.choice(symbols), chance.choice("LR"), following))
            elif kind == "pushdown":
                rules.append((state, symbol, "Z", chance.choice(["AZ", "Z"]), following))
                rules.append((state, symbol, "A", chance.choice(["AA", "A", ""]), chance.choice(states)))
            else:
                rules.append((state, symbol, following))
    accept = set(chance.sample(states, chance.randint(1, 2)))
    return Meant(kind, states, symbols, rules, chance.choice(states), accept, blank)


def marked_labels(meant, chance):
    starts, finals, both = map(chance.choice, (START_MARKS, FINAL_MARKS, BOTH_MARKS))
    forms = {(True, True): both, (True, False): starts, (False, True): finals, (False, False): "{}"}
    return {state: forms[state == meant.start, state in meant.accept].format(state) for state in meant.states}


def grid(meant, labels, chance):
    head = chance.choice(["{}", "Input {}", "δ(q, {})", "on {}"])
    cell = chance.choice(["({2}, {0}, {1})", "{2},{0},{1}", "{0} {1} {2}"]) if meant.blank else "{0}"
    cells = {rule[:2]: cell.format(*rule[2:]) for rule in meant.rules}
    nothing = chance.choice(["-", "—", "∅"])
    rows = [[labels[q], *(cells.get((q, s), nothing) for s in meant.symbols)] for q in meant.states]
    return [[chance.choice(["State", "δ", "Current state"]), *map(head.format, meant.symbols)], *rows]


def rule_rows(meant, labels, chance):
    titles = {
        "finite-state": [["From", "Input", "To"], ["Current state", "Symbol", "Next state"]],
        "turing": [
            ["State", "Read", "Write", "Move", "Next"],
            ["Current State", "Scanned symbol", "Print operation", "Tape motion", "New state"],
        ],
        "pushdown": [
            ["State", "Input", "Pop", "Push", "Next"],
            ["State", "Read", "Top of stack", "Replace with", "Next state"],
        ],
    }
    empty = chance.choice(EMPTY_WORDS)
    rows = [[labels[rule[0]], *(part or empty for part in rule[1:])] for rule in meant.rules]
    return [chance.choice(titles[meant.kind]), *rows]


def drawn(rows, chance):
    """The rows as text, and whether a line of prose may stand beside them as it is."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    padded = [[cell.ljust(width) for cell, width in zip(row, widths, strict=True)] for row in rows]
    style = chance.choice(["markdown", "box", "unicode box", "aligned", "tsv", "csv"])
    if style == "markdown":
        markup = chance.choice(["{}", "**{}**", "`{}`"])
        body = [[row[0] if "*" in row[0] else markup.format(row[0]), *row[1:]] for row in rows[1:]]
        return ["| " + " | ".join(row) + " |" for row in (rows[0], ["---"] * len(widths), *body)]
    if style.endswith("box"):
        bar, dash, cross = "|-+" if style == "box" else "│─┼"
        border = cross + cross.join(dash * (width + 2) for width in widths) + cross
        lines = [f"{bar} " + f" {bar} ".join(row) + f" {bar}" for row in padded]
        return [border, lines[0], border, *lines[1:], border]
    if style == "aligned":
        return ["   ".join(row).rstrip() for row in padded]
    delimiter = "\t" if style == "tsv" else ","
    return [delimiter.join(f'"{cell}"' if delimiter in cell else cell for cell in row) for row in rows]


def typed(meant, chance):
    forms = {
        "finite-state": ["δ({}, {}) = {}", "{} --{}--> {}", "({}, {}) -> {}", "From {} on {} go to {}."],
        "turing": ["δ({0}, {1}) = ({4}, {2}, {3})", "{0} --{1}/{2},{3}--> {4}", "({0}, {1}, {4}, {2}, {3})"],
        "pushdown": ["δ({0}, {1}, {2}) = ({4}, {3})", "(({0}, {1}, {2}), ({4}, {3}))", "{0} -> {4}: {1}, {2} / {3}"],
    }
    form = chance.choice(["{}", "- {}", "- `{}`", "1. **{}**"]).format(chance.choice(forms[meant.kind]))
    empty = chance.choice(EMPTY_WORDS)
    return [form.format(*(part or empty for part in rule)) for rule in meant.rules]


def written(meant, chance):
    layout = chance.choice([rule_rows, typed, *([grid] * 2 if meant.kind != "pushdown" else [])])
    way = "lines" if layout is typed else chance.choice(["lines", "marks", "column"])
    start = chance.choice(START_LINES).format(meant.start)
    finals = chance.choice(FINAL_LINES).format(", ".join(sorted(meant.accept)))
    settings = {"lines": [start, finals], "marks": [], "column": [start]}[way]
    if meant.blank in ("B", "#"):
        settings.append(chance.choice(BLANK_LINES).format(meant.blank))
    if layout is typed:
        body = typed(meant, chance)
    else:
        labels = marked_labels(meant, chance) if way == "marks" else dict(zip(meant.states, meant.states, strict=True))
        header, *rows = layout(meant, labels, chance)
        if way == "column":
            yes, no = chance.choice([("Yes", "No"), ("✓", "✗"), ("true", "false")])
            header, rows = [*header, "Accepting?"], [[*row, yes if row[0] in meant.accept else no] for row in rows]
        if chance.random() < 0.3:
            header, rows = [*header, "Description"], [[*row, "what has been read"] for row in rows]
        body = drawn([header, *rows], chance)
    if chance.random() < 0.2 and not body[0].startswith(("|", "-", "1.")):
        body = ["```", *body, "```"]
    chance.shuffle(settings)
    above = chance.randint(0, len(settings))
    return "\n".join([chance.choice(TITLES), *settings[:above], "", *body, "", *settings[above:], ""])


def found(text):
    read = loads(text).machine
    rules = {tuple("".join(cell) for cell in row) for row in read.rows()}
    return read.kind, rules, read.start, set(read.accept), read.blank if read.has_tape else ""


@given(st.randoms(use_true_random=True))
def test_a_machine_in_any_mix_of_styles_reads_back(chance):
    for _ in range(5):
        meant = machine(chance)
        text = written(meant, chance)
        assert found(text) == (meant.kind, set(meant.rules), meant.start, meant.accept, meant.blank), text
