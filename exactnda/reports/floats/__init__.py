"""What becomes of a network in floating point. Nothing here bears on a verdict.

Way in: `audit.float_audit`. `shadow` runs the rounded weights beside the exact run.
"""
