"""The signs of a slip that a finished machine can show, one family to a module.

Way in: `formats.doubts` calls the function `doubts` of each module, and `advice` words what they share. Each takes time
linear in the machine, apart from the search of `left_end`, which has a fixed limit.
"""
