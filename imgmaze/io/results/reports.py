"""JSON that a person can scroll through: one line for each item of a list."""

import json
from typing import Any


def json_text(document: Any) -> str:
    return _lay_out(document, "") + "\n"


def _lay_out(value: Any, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, dict) and _holds_records(value, indent):
        lines = [f"{inner}{json.dumps(k)}: {_lay_out(v, inner)}" for k, v in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | str):
        lines = [inner + _lay_out(item, inner) for item in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return json.dumps(value, allow_nan=False)


def _holds_records(table: dict[str, Any], indent: str) -> bool:
    lists = (value for value in table.values() if isinstance(value, list) and value)
    return not indent or any(isinstance(items[0], dict) for items in lists)
