"""Leaps: a Turing machine of one tape, many steps at a time. A leap does not evaluate the network.

Way in: `engine`. Its `LeapEngine` replays a run of a certified network, and its `LeapingShiftEngine` runs ahead for
others. Both drive a `leaper.Leaper`, which leaps on a tree of the tape and steps plainly where that does not pay.
Importing any of these loads Numba.
"""
