"""A trained RNN, GRU or LSTM against a finite automaton.

Way in: `loading.is_trained` tells a network from a machine, and `judging.compare_trained` gives the verdict.
`refuting` searches for a word and `proving` for an invariant, both in floats. Neither is trusted: what they find
becomes a `certificate`, which the checker must accept.
"""
