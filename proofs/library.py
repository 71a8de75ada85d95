"""Build the Coq library in a folder of its own, and ask Coq what each theorem rests on."""

from __future__ import annotations

import re
import subprocess
from pathlib import Path

from exactnda.verification.coq.proving import compiler

SOURCES = Path(__file__).parent
CLOSED = "Closed under the global context"


class CoqError(Exception):
    """Coq refused a file. The message is what it printed."""


def file_names(sources: Path = SOURCES) -> list[str]:
    """The library's files, each after those that it needs."""
    return [word for word in (sources / "_CoqProject").read_text("utf-8").split() if word.endswith(".v")]


def compile_text(folder: Path, name: str, text: str) -> str:
    """Compile this text as a file beside the library, and return what Coq prints."""
    (folder / name).write_text(text, "utf-8")
    command = [*(compiler() or ["coqc"]), "-q", "-noglob", "-Q", ".", "ExactNDA", name]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        raise CoqError(done.stderr)
    return done.stdout


def build(folder: Path, sources: Path = SOURCES) -> None:
    """Compile the whole library into the folder."""
    for name in file_names(sources):
        compile_text(folder, name, (sources / name).read_text("utf-8"))


def assumptions(folder: Path, names: list[str]) -> dict[str, str]:
    """What Coq says of the assumptions of each theorem in these files, which are compiled in the folder."""
    modules = [name.removesuffix(".v") for name in names]
    theorems = [
        f"{module}.{theorem}"
        for module in modules
        for theorem in re.findall(r"(?m)^ *Theorem (\w+)", (folder / f"{module}.v").read_text("utf-8"))
    ]
    # The empty goal only makes Coq print a line between two answers.
    questions = "".join(f'Print Assumptions {theorem}.\nGoal True. idtac "@". Abort.\n' for theorem in theorems)
    answers = compile_text(folder, "Assumptions.v", f"From ExactNDA Require {' '.join(modules)}.\n{questions}")
    return dict(zip(theorems, (answer.strip() for answer in answers.split("@\n")[:-1]), strict=True))
