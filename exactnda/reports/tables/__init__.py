"""Tables of exact values, and their text, Markdown, LaTeX, CSV and HTML.

Way in: fill a `model.Table`, and hand it to `rendering`. What the tables say is decided elsewhere in `reports`.
"""
