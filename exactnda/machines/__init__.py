"""Machine classes. Each has its own plain step, and lowers to a versatile shift.

Way in: `base.Machine` says what every class provides, `table` how it is written down, and `turing` is the plainest
example.
"""

from exactnda.machines.automata import Automaton, FiniteStateMachine, PushdownAutomaton
from exactnda.machines.automaton_rules import AutomatonRule
from exactnda.machines.base import Machine
from exactnda.machines.dotted import DottedShift, ShiftRule
from exactnda.machines.grammar import Grammar, Production
from exactnda.machines.interactive import Component, InteractiveMachine, SharedSide, Turn
from exactnda.machines.turing import TuringMachine, TuringRule
from exactnda.machines.words import Side

__all__ = [
    "Automaton",
    "AutomatonRule",
    "Component",
    "DottedShift",
    "FiniteStateMachine",
    "Grammar",
    "InteractiveMachine",
    "Machine",
    "Production",
    "PushdownAutomaton",
    "SharedSide",
    "ShiftRule",
    "Side",
    "TuringMachine",
    "TuringRule",
    "Turn",
]
