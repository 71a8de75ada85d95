"""Engines that step a run.

Way in: `base.Engine` is the interface, and `full` the reference. Importing `arrays`, `window` or `segments`
loads Numba, so callers do it only when needed.
"""
