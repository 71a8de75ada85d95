"""The default limits on what one command may use. An option raises each."""

BUDGET = 200_000
"""Cuts inside cells. One cut takes a fraction of a millisecond on a small network."""
