"""Proof and replay together, and the files from which someone else can check their verdict.

Way in: `verify` is the main path. `tracing` shows a run step by step. `certificate` writes the file for
`exactnda/checker.py`, `smt` the claim for a solver, and `coq` the folder for Coq.
"""
