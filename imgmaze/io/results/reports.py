"""JSON that a person can scroll through: one line for each item of a list."""

import json
from collections.abc import Iterator
from typing import Any

_encode = json.JSONEncoder(allow_nan=False, check_circular=False).encode


def json_text(document: Any) -> str:
    return "".join([*_lay_out(document, ""), "\n"])


def _lay_out(value: Any, indent: str) -> Iterator[str]:
    """In pieces, so that a report of many routes is not copied once for each level."""
    if isinstance(value, dict) and _holds_records(value, indent):
        brackets, items = "{}", [(f"{_encode(key)}: ", item) for key, item in value.items()]
    elif isinstance(value, list) and value and isinstance(value[0], dict | str):
        brackets, items = "[]", [("", item) for item in value]
    else:
        yield _encode(value)
        return
    yield brackets[0]
    for index, (label, item) in enumerate(items):
        yield f"{',' * bool(index)}\n{indent}  {label}"
        yield from _lay_out(item, indent + "  ")
    yield f"\n{indent}{brackets[1]}"


def _holds_records(table: dict[str, Any], indent: str) -> bool:
    lists = (value for value in table.values() if isinstance(value, list) and value)
    return not indent or any(isinstance(items[0], dict) for items in lists)
