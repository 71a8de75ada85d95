"""The figures that go into a paper.

Way in: `plotting.plot`, whose `KINDS` says which module draws each kind. All draw on a `canvas`, and those that show
a network's layers group its units with `blocks`. These modules import matplotlib, so they are loaded only to draw.
"""
