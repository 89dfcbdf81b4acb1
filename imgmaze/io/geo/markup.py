"""What GPX and KML share. They are written as text: a tree of a million points fills the memory."""

import io
import re
from collections.abc import Iterable
from html import escape

from imgmaze.core.briefs import Stamp
from imgmaze.core.tracks import Track, Tracks

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def document(lines: Iterable[str]) -> bytes:
    buffer = io.BytesIO()
    buffer.write(b'<?xml version="1.0" encoding="UTF-8"?>\n')
    buffer.writelines(f"{line}\n".encode() for line in lines)
    return buffer.getvalue()


def elements(**texts: str) -> str:
    """An element for each text that is not empty. Whatever it holds stays text."""
    return "".join([f"<{tag}>{_as_text(text)}</{tag}>" for tag, text in texts.items() if text])


def _as_text(text: str) -> str:
    return escape(text if text.isprintable() else _NOT_IN_XML.sub(" ", text), quote=False)


def track_name(track: Track, stamp: Stamp) -> str:
    """Many receivers show a track's name and nothing else."""
    has_gap = bool(track.start.gap or track.facility.gap)
    marks = ", ".join(["nearest"] * track.nearest + ["has a gap"] * has_gap)
    return f"{stamp.mark}{track.start.name} to {track.facility.name}" + f" ({marks})" * bool(marks)


def track_note(tracks: Tracks, track: Track, stamp: Stamp) -> str:
    parts = f"{track.length:.0f} m {tracks.basis}.", tracks.gap_note(track)
    return " ".join(filter(None, [*parts, f"Verdict: {stamp.verdict}."]))
