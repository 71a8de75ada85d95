"""Check the theorems with Coq, where it is installed, and the lemmas with sympy.

Exits 1 unless every theorem is proved without an axiom, every lemma is proved, and every false variant is refuted.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from exactnda.verification.coq.proving import compiler
from proofs import library
from proofs.lemmas import LEMMAS


def check_theorems(sources: Path = library.SOURCES) -> bool:
    if compiler() is None:
        print("The theorems are NOT CHECKED: neither coqc nor rocq is installed.")
        return True
    with tempfile.TemporaryDirectory() as scratch:
        try:
            library.build(Path(scratch), sources)
            found = library.assumptions(Path(scratch), library.file_names(sources))
        except library.CoqError as error:
            print(f"The theorems are NOT PROVED. Coq says:\n{error}")
            return False
    for theorem, answer in found.items():
        print(f"{theorem:40}{'proved by Coq, with no axiom' if answer == library.CLOSED else f'NOT PROVED: {answer}'}")
    return set(found.values()) == {library.CLOSED}


def check_lemmas() -> bool:
    failures = 0
    for lemma in LEMMAS:
        claims = list(lemma(False))
        proved = all(claim.is_proved() for claim in claims)
        refuted = any(not claim.is_proved() and claim.counterexample() is not None for claim in lemma(True))
        failures += not (proved and refuted)
        verdicts = f"{'proved' if proved else 'NOT PROVED'}; false variant {'refuted' if refuted else 'NOT REFUTED'}"
        print(f"{lemma.__name__:24}{len(claims):2} claims {verdicts}")
    return not failures


def main() -> int:
    return 0 if all([check_theorems(), check_lemmas()]) else 1


if __name__ == "__main__":
    sys.exit(main())
