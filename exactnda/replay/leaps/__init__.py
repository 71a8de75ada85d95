"""Leaps: a Turing machine of one tape, many steps at a time. A leap does not evaluate the network.

Ways in: `engine.LeapEngine` replays a run of a certified network, and `scout.LeapScout` runs ahead for others.
Both drive a `leaper.Leaper`, which leaps on a `tree.Tree` and steps plainly where that does not pay. Importing
any of these loads Numba.
"""
