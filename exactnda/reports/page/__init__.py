"""A run as one web page, which shows what was computed here and computes no step itself."""

from exactnda.reports.page.rendering import render_page

__all__ = ["render_page"]
