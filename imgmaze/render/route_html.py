"""Results as Jupyter shows them."""

from base64 import b64encode
from collections.abc import Iterable
from html import escape

from imgmaze.maze.tables import Table


def tables_html(warnings: Iterable[str], tables: Iterable[Table], png: bytes, alt: str) -> str:
    """The warnings, the tables and then the picture, which `alt` describes."""
    parts = [f"<p><b>Warning:</b> {escape(warning)}</p>" for warning in warnings]
    parts += map(_table, tables)
    source = f"data:image/png;base64,{b64encode(png).decode()}"
    parts.append(f'<img src="{source}" alt="{escape(alt)}" style="max-width:100%">')
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _table(table: Table) -> str:
    head = "".join(f"<th>{escape(name)}</th>" for name in table.header)
    body = "".join(
        f"<tr>{''.join(f'<td>{escape(entry)}</td>' for entry in row)}</tr>" for row in table.rows
    )
    notes = "".join(f"<p><small>{escape(note)}</small></p>" for note in table.notes)
    grid = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>" if body else ""
    return f"<p><b>{escape(table.title)}</b></p>{grid}{notes}"
