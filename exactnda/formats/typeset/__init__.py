"""Transition tables in LaTeX that read back exactly.

Such a table is the native file in two parts: its rules are the rows, and all else is JSON in the comments above.
`names` spells states and symbols, `cells` lays rules out in rows, `writer` makes pages of them, `reader` undoes it.
"""
