"""The search for a word on which a trained network and a finite automaton differ.

Way in: `Refuter`. It gives turns to `enumeration`, `pumping`, `beam` and `farthest`, which all run the network beside
the automaton through `product`. What they find goes through `shortening`. All of it is in floats, and is not trusted.
"""

from exactnda.comparison.trained.refuting.refuter import Refuter

__all__ = ["Refuter"]
