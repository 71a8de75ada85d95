"""Networks in the formats of other programs.

Way in: `weights`, for an exact edge list and NumPy arrays.
"""
