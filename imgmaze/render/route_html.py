"""A plan as Jupyter shows it."""

from base64 import b64encode
from html import escape

from imgmaze.maze.plan import Plan
from imgmaze.maze.tables import Table, plan_tables


def routing_html(plan: Plan, png: bytes | None = None) -> str:
    """The warnings, the tables and, if given, a picture."""
    parts = [f"<p><b>Warning:</b> {escape(warning)}</p>" for warning in plan.warnings]
    parts += map(_table, plan_tables(plan))
    if png is not None:
        source = f"data:image/png;base64,{b64encode(png).decode()}"
        parts.append(f'<img src="{source}" alt="The completed maze" style="max-width:100%">')
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _table(table: Table) -> str:
    head = "".join(f"<th>{escape(name)}</th>" for name in table.header)
    body = "".join(
        f"<tr>{''.join(f'<td>{escape(entry)}</td>' for entry in row)}</tr>" for row in table.rows
    )
    notes = "".join(f"<p><small>{escape(note)}</small></p>" for note in table.notes)
    return (
        f"<p><b>{escape(table.title)}</b></p>"
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{notes}"
    )
