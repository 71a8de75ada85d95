"""Text and tables as HTML in which nothing of the user's is markup."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from exactnda.support.errors import printable


def html_text(text: str) -> str:
    """Text that neither the browser nor a notebook's MathJax takes as markup."""
    from html import escape

    # MathJax does not look for the end of a formula beyond an element.
    return escape(printable(text)).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def html_table(caption: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html_text(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    head = f"<thead>{line('th', headings)}</thead>\n" if headings else ""
    body = "".join(line("td", row) for row in rows)
    return f"<table>\n<caption>{html_text(caption)}</caption>\n{head}<tbody>\n{body}</tbody>\n</table>\n"
