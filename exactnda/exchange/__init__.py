"""Networks in the formats of other programs.

Way in: `weights`, for an exact edge list, NumPy arrays and a sympy matrix.
"""
