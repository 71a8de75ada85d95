"""Utilities that know nothing of machines: errors, options, exact numbers, safe files, typed trees, text, workers.

There is no single way in; each module stands alone. `errors.InputError` is what all bad input raises.
"""
