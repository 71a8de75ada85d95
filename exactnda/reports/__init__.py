"""The tables that go into a paper, with their numbers taken from the certified network.

Way in: `reporting.report`. `sections` makes each table, from the counts of `census` and `formula`.
`constructions` sets both networks side by side, and `listing` chooses the cells that are listed.
"""
