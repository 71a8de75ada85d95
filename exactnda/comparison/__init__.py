"""Whether another machine, or a trained network, accepts the same words as a reference.

Way in: `comparing.compare`. Two finite automata are compared by their product, other machines on short words, and a
trained network in `trained/`, whose findings `checker.py` decides.

- `others` finds what is to be judged, and `judge` hands each to its method.
- `acceptor` and `product` serve finite automata. `trying` runs other machines, with `input_symbols` and `runs`.
- `result` holds one verdict and `summary` all of them. `views` and `repeats` show them.
"""
