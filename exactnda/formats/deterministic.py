# SHIM
from exactnda.formats.common import finite_automaton, grammar_notes, right_linear

__all__ = ["finite_automaton", "grammar_notes", "right_linear"]
