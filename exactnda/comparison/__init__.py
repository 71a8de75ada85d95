"""Whether another machine, or a trained network, accepts the same words as a reference.

Way in: `comparing.compare`. Two finite automata are compared by their product, other machines on short words, and a
trained network in `trained/`, whose findings `checker.py` decides.
"""
