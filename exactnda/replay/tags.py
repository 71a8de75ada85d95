"""Read a tag system's words off a run of Minsky's machine."""

from __future__ import annotations

from typing import Any

from exactnda.machines import Machine, TuringMachine
from exactnda.machines.tag import TagSystem
from exactnda.machines.words import Words
from exactnda.replay.engines.base import Engine
from exactnda.support.errors import InputError

MAX_LETTERS = 10_000_000


class TagProbe:
    """Collects the words of a tag system while Minsky's machine runs it.

    The rule for q7 on A fires once for each tag step, with the new word to its right.

    Attributes:
        system: The tag system.
        words: The start word, and the word after each tag step so far.
        problem: Why no further words were collected, if the system had not halted by then.
    """

    def __init__(self, system: TagSystem, word: str) -> None:
        self.system = system
        self.words = ["".join(word.split())]
        self.problem: str | None = None
        self._letters = 0

    @staticmethod
    def require_minsky(machine: Machine, minsky: Machine) -> None:
        assert isinstance(minsky, TuringMachine)
        same = isinstance(machine, TuringMachine) and set(machine.rules) == set(minsky.rules)
        if not same or machine.initial(()) != minsky.initial(()):
            raise InputError("only Minsky's 7×4 machine (minsky-7-4) runs a tag system")

    @property
    def result(self) -> str | None:
        """The first word that starts with the halting letter. The machine goes on, and destroys it."""
        return self.words[-1] if self.words[-1].startswith(self.system.halt) else None

    def wants(self, cell: Words) -> bool:
        return cell[0][0] == "q7" and cell[1][0] == "A"

    def record(self, engine: Engine) -> None:
        if self.result is not None or self.problem is not None:
            return
        word = self.system.read(engine.configuration()[1].symbols[1:])
        if word is None or not self.system.follows(self.words[-1], word):
            self.problem = "the tape does not hold the tag system's next word"
        elif self._letters > MAX_LETTERS:
            self.problem = f"only the first {MAX_LETTERS:,} letters are recorded"
        else:
            self.words.append(word)
            self._letters += len(word)
            if len(word) < 2 and self.result is None:
                self.problem = "the word became shorter than two letters, where Minsky's encoding no longer follows it"

    def to_json(self) -> dict[str, Any]:
        return {"words": self.words, "result": self.result, "note": self.problem}
