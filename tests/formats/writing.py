"""Write machines as the other tools do, for reading back."""

import io
import json
from xml.sax.saxutils import escape, quoteattr

import openpyxl

from exactnda.formats.registry import read_document, writer
from exactnda.machines import TuringMachine
from exactnda.support.options import ReadOptions


def read(content, format=None, **options):
    return read_document(content.encode() if isinstance(content, str) else content, ReadOptions(**options), format)


def jff(kind, states, transitions, head=""):
    """States as "name", with > before the initial and * after a final one; transitions as (from, to, xml)."""
    body = ""
    for n, state in enumerate(states):
        marks = "<initial/>" * state.startswith(">") + "<final/>" * state.endswith("*")
        body += f'<state id="{n}" name={quoteattr(state.strip(">*"))}>{marks}</state>&#13;\n'
    body += "".join(f"<transition><from>{a}</from><to>{b}</to>{xml}</transition>\n" for a, b, xml in transitions)
    declaration = '<?xml version="1.0" encoding="UTF-8"?>'
    return f"{declaration}<structure><type>{kind}</type>{head}<automaton>{body}</automaton></structure>"


def tags(tape=None, **values):
    attribute = f' tape="{tape}"' if tape else ""
    return "".join(f"<{tag}{attribute}>{escape(value)}</{tag}>" for tag, value in values.items())


def to_jflap(machine):
    states = [">" * (s == machine.start) + s + "*" * (s in machine.accept) for s in machine.states]
    transitions = []
    for r in machine.rules:
        if isinstance(machine, TuringMachine):
            actions = enumerate(zip(r.read, r.write, r.move, strict=True), start=1)
            xml = "".join(tags(k, read=a.strip("_"), write=b.strip("_"), move=m) for k, (a, b, m) in actions)
        else:
            xml = tags(read="".join(r.read)) + (tags(pop="".join(*r.pop), push="".join(*r.push)) if r.pop else "")
        transitions.append((machine.states.index(r.state), machine.states.index(r.next), xml))
    kind = {"turing": "turing", "finite-state": "fa", "pushdown": "pda"}[machine.kind]
    return jff(kind, states, transitions, tags(tapes=str(machine.tapes)) if kind == "turing" else "")


def to_yaml(machine):
    text = f"blank: '{machine.blank}'\nstart state: {machine.start}\ntable:\n"
    for state in machine.states:
        rules = (r for r in machine.rules if r.state == state)
        text += f"  {state}:\n" + "".join(
            f"    {r.read[0]}: {{write: {r.write[0]}, {r.move[0]}: {r.next}}}\n" for r in rules
        )
    return text


def to_yaml_document(machine):
    source = json.dumps(to_yaml(machine).replace("\n", "\r\n"))
    return f"name: test\nsource code: {source}\npositions: {{}}\n"


def to_morphett(machine):
    moves = {"L": "l", "R": "r", "S": "*"}
    return "; rules\n" + "".join(
        f"{r.state} {r.read[0]} {r.write[0]} {moves[r.move[0]]} {r.next}\n" for r in machine.rules
    )


def to_simulator(machine):
    moves = {"L": "<", "R": ">", "S": "-"}
    pairs = ((r.state, *r.read, f"\n{r.next}", *r.write, *map(moves.get, r.move)) for r in machine.rules)
    return f"init: {machine.start}\naccept: none\n\n" + "\n\n".join(",".join(p).replace(",\n", "\n") for p in pairs)


def grid(machine, cell, states_down=True, corner=""):
    table = {(r.state, r.read[0]): cell.format(w=r.write[0], m=r.move[0], n=r.next) for r in machine.rules}
    symbols = machine.symbols[0]
    rows = [[corner, *symbols], *([q, *(table.get((q, s), "-") for s in symbols)] for q in machine.states)]
    return rows if states_down else [list(row) for row in zip(*rows, strict=True)]


def delimited(rows, delimiter="\t"):
    return "".join(delimiter.join(f'"{c}"' if delimiter in c else c for c in row) + "\n" for row in rows)


def markdown(rows):
    return "".join(f"| {' | '.join(row)} |\n" for row in (rows[0], [":-:"] * len(rows[0]), *rows[1:]))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def write_document(document, format):
    return writer(format)(document)
