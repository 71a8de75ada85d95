"""Files from which someone else can check a verdict without trusting the prover.

Ways in: `certificate.write_certificate`, for `exactnda/checker.py`, `smt.claim_to_smt`, for a solver;
and `coq`.
"""
