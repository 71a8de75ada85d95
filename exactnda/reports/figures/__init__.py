"""The figures that go into a paper.

Way in: `plotting.plot`. The other modules import matplotlib, so they are loaded only to draw.
"""
