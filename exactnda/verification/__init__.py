"""Proof and replay together, and the files from which someone else can check their verdict.

Way in: `verify` is the main path. It returns a `result`, which `wording` and `names` put into words.
`given` takes the user's own network, with `encoding_trial` if its file states no encoding, and `rounding` explains a
refutation of it. `network_reading` only reads one.
`snapshots` follows a run step by step, and `rerun` goes over a verified one again. `certificate` writes the file for
`exactnda/checker.py`, `smt` the claim for a solver, and `coq` the folder for Coq. `exporting` and `checking` are the
public ways to these.
"""
