"""Formats that are refused by name, and texts that only resemble them."""

import pytest

from exactnda import InputError
from exactnda.formats import unsupported
from tests.formats.writing import read

PICTURE = (
    "\\begin{tikzpicture}[->]\n\\node[state] (p) {$p$};\n\\path (p) edge node {$a \\to b$} (p);\n\\end{tikzpicture}\n"
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stateDiagram-v2\n  [*] --> p\n  p --> q : 0\n", "line 1: this is a Mermaid"),
        ("```mermaid\n%% parity\nflowchart LR\n  p -- 0 --> q\n```", "line 3: this is a Mermaid"),
        ("---\ntitle: parity\n---\ngraph TD\n  p -->|0| q\n", "line 4: this is a Mermaid"),
        ("@startuml\n[*] --> p\np --> q : 0\n@enduml\n", "line 1: this is a PlantUML"),
        ("\\tikzset{->}\n" + PICTURE, "line 2: this is a TikZ"),
        ("dfa = {\n    'p': {'a': 'q', 'b': 'p'},\n    'q': {'a': 'q', 'b': 'p'},\n}\n", "line 1: this is Python"),
        ("{('p', 'a'): 'q',\n ('q', 'a'): 'p'}\n", "line 1: this is Python"),
        ("# rules\nrules = [\n  ('p', 'a', 'q'),\n]\n", "line 2: this is Python"),
        ("from automata.fa.dfa import DFA\nraise SystemExit\n", "line 1: this is Python"),
        ('m = DFA(\n  states={"p"},\n)\n', "line 1: this is Python"),
    ],
)
def test_refused_by_name(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "Q = {p, q}\nF = {q}\nδ = {(p, a, q), (q, a, p)}\n",
        "import a export\nexport a import\n",
        "# Parity\n\n```mermaid\nstateDiagram-v2\n```\n\n```python\nimport os\n```\n",
        PICTURE + "\\begin{tabular}{ll}\n\\end{tabular}\n",
        PICTURE + "$\\delta(p, a) = q$\n",
    ],
)
def test_what_may_hold_a_machine_is_left_to_the_readers(text):
    assert not unsupported.recognize(text)
