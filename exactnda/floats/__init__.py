"""What becomes of a network in floating point. Nothing here bears on a verdict.

Way in: `audit.float_audit`. `rounded` rounds the weights, and `shadow` runs them beside the exact run.
"""
