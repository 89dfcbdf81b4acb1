"""The entries of a PDF page's dictionary that PDFium does not show."""

import logging
import mmap
from pathlib import Path
from typing import Any

_DEEPEST = 8
"""A position's entries nest five deep. The limit stops a dictionary that contains itself."""

logging.getLogger("pypdf").addHandler(logging.NullHandler())


def page_entries(path: Path, index: int, *keys: str) -> dict[str, Any]:
    """Those of `keys` that the page has, as plain values, with no slash before a name."""
    try:
        with path.open("rb") as file:
            with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
                # Most files have none of them, unless packed away in an object stream.
                if all(content.find(f"/{key}".encode(), 0) < 0 for key in (*keys, "ObjStm")):
                    return {}
            from pypdf import PdfReader

            page = PdfReader(file).pages[index]
            return {key: _plain(page[f"/{key}"], _DEEPEST) for key in keys if f"/{key}" in page}
    except Exception:  # pypdf raises all sorts on files that PDFium can still draw.
        return {}


def _plain(value: Any, depth: int) -> Any:
    value = value.get_object() if depth else None
    if isinstance(value, dict):
        return {key[1:]: _plain(entry, depth - 1) for key, entry in value.items()}
    if isinstance(value, list):
        return [_plain(entry, depth - 1) for entry in value]
    if isinstance(value, bytes):
        return value.decode("latin-1")
    if isinstance(value, str):
        return value.removeprefix("/")
    return float(value) if isinstance(value, int | float) else None
