"""The proof that a network follows its machine on every configuration, from its weights.

Way in: `proof.prove`. `derivation` ties the machine as written to the one that is built, and `links` ties that to the
NDA. `bisection` ties the NDA to the network, by halving `blocks` of cells and `folding` the circuit on each. `cuts`,
`regions` and `witness` look inside one cell, and `network.counterexample` confirms what they find.
"""
