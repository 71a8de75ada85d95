"""Tables of exact values, and their text, Markdown, LaTeX, CSV and HTML.

Way in: fill a `model.Table`, and hand it to `writers`. What the tables say is decided in `reports` and `floats`.
"""
