"""Small tables, as text for a terminal and as HTML for a notebook."""

from collections.abc import Sequence
from html import escape

Row = Sequence[str]


def text_table(rows: Sequence[Row], header: Row | None = None) -> str:
    """Return the rows in aligned columns: the first to the left, the others to the right."""
    lines = [header, *rows] if header else list(rows)
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    if header:
        lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join(
            cell.rjust(width) if index else cell.ljust(width)
            for index, (cell, width) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in lines
    )


def html_table(rows: Sequence[Row], header: Row | None = None) -> str:
    """Return the rows as an HTML table, aligned in the same way."""
    head = f"<thead>{_html_row(header, 'th')}</thead>" if header else ""
    return f"<table>{head}<tbody>{''.join(_html_row(row, 'td') for row in rows)}</tbody></table>"


def _html_row(row: Row, tag: str) -> str:
    cells = (
        f'<{tag} style="text-align: {"right" if index else "left"}">{escape(cell)}</{tag}>'
        for index, cell in enumerate(row)
    )
    return f"<tr>{''.join(cells)}</tr>"
