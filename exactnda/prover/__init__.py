"""The proof that a network follows its machine on every configuration, from its weights.

Way in: `proof.prove`. `links` ties the machine to the NDA; `bisection` and `folding` tie the NDA to the
network. `regions` and `witness` look inside a cell, and `counterexample` confirms what they find.
"""
