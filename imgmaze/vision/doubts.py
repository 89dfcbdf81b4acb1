"""The grounds for trusting a reading or not. Each cure is given as the options to add."""

import re
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from imgmaze.core.arrays import Bytes, Floats, Mask
from imgmaze.core.cells import blocking_ranks
from imgmaze.core.dots import Dots
from imgmaze.core.layout import spell_rect
from imgmaze.core.legend import LegendEntry
from imgmaze.core.profile import DamageClass, Profile
from imgmaze.core.verdict import Reason
from imgmaze.core.wording import counted
from imgmaze.vision.colour.lab import (
    BLUE_UNTIL,
    DAMAGE_HUES,
    GREEN_FROM,
    NEUTRAL_CHROMA,
    chroma,
    describe,
    distance,
    from_hex,
    hue,
    tint_distance,
    to_hex,
    to_lab,
)
from imgmaze.vision.colour.paint import matches
from imgmaze.vision.legend.grading import SAME_COLOUR
from imgmaze.vision.legend.inks import TINY
from imgmaze.vision.legend.meaning import has_unknown_word, is_garbled, is_graded_in_words
from imgmaze.vision.legend.numbers import is_code, is_range
from imgmaze.vision.neighbours import near_any
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.symbols.choosing import DASH
from imgmaze.vision.symbols.likeness import LIKELY_ODDS
from imgmaze.vision.symbols.samples import MOST_SAMPLES
from imgmaze.vision.view import View

VIVID, KIN = 48, 12.0
"""Paint of this chroma is no basemap's. Shades this near in `tint_distance` are one paint."""
FADED, COMMON, AS_MANY = 30, 0.3, 0.5
"""Less chroma will do for markers that number this share of those read, as translucent ones may; or
the second share of the commonest shade, if they have the survey's own size; or for any symbols
that the colour network takes for a blocking paint."""
FEWEST, SHARE = 8, (0.1, 0.05)
"""Unexplained paint is a reason to check from so many symbols, and this share of those read; or the
second, if they are markers of the survey's own size."""
ON_DOT = 1.0
"""Pixels from a marker to the dot that was read of it."""
SAME_SIZE = 0.12
"""Blue markers within this share of the usual width may be a grade whose entry was lost."""
GREY = 6.0
"""The chroma within which a scanned or compressed grey map keeps."""
TOO_SMALL = 2.8
"""Pixels. Narrower symbols have hardly a pixel of their own colour."""
WAVERING = 30, 150
"""Of 255: between these, the network neither sees paint nor rules it out."""
SWATCH_SIGN = re.compile("[×✕•●○■□▪▲△◆★]")
MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class Unexplained:
    """Vivid symbols that neither a class nor an entry of the legend accounts for."""

    strays: Dots
    colour: Floats | None
    count: float
    """Of those in that colour, which is the commonest."""
    explained: float
    is_like_survey: bool


def unexplained(
    view: View, classes: Sequence[DamageClass], listed: list[list[str]], found: Dots
) -> Unexplained:
    scale = view.work.scale
    known = from_hex([c for own in (*listed, *(kind.colours for kind in classes)) for c in own])
    # What is merely near a blocking colour is left open, and so is not accounted for.
    blocking = from_hex(c for kind in classes if kind.blocks for c in kind.colours)
    known = known[distance(known[:, None], blocking).min(axis=1, initial=np.inf) > 0]

    def is_odd(colours: Floats, any_hue: Mask | bool = False) -> Mask:
        odd = tint_distance(colours[:, None], known).min(axis=1, initial=np.inf) > KIN
        for kind in classes:
            odd &= ~matches(colours, kind)
        if listed:  # Maps leave blue limits, tracks and landmarks out of their legends.
            odd &= (hue(colours) > BLUE_UNTIL) & (hue(colours) < DAMAGE_HUES[1]) | any_hue
        return odd

    samples, shades = view.samples, view.shades
    usual = np.median(view.centres.width) if len(view.centres) else 0
    is_like_survey = (shades.widths > DASH) & (np.abs(shades.widths - usual) < SAME_SIZE * usual)
    odd = is_odd(shades.colours, is_like_survey)
    # A symbol that blur has dulled may have been read all the same.
    is_read = near_any(samples.x, samples.y, found.x * scale, found.y * scale, ON_DOT)
    if is_read.any():
        own = tint_distance(samples.colour[is_read, None], shades.colours).argmin(axis=1)
        odd &= 2 * np.bincount(own, samples.weight[is_read], len(odd)) < shades.weights
    samples = samples[~is_read]
    is_common = shades.weights > COMMON * shades.weights[~odd].sum()
    is_common |= is_like_survey & (shades.weights > AS_MANY * shades.weights[~odd].max(initial=0))
    odds = shades.judge(blocking, odd & (shades.weights > FEWEST))[1].max(axis=1, initial=0)
    may_be_faded = is_common & (shades.widths > DASH) | (odds > LIKELY_ODDS)
    least = np.where(may_be_faded & ~shades.is_basemap, FADED, VIVID)
    weights = shades.weights * odd * (chroma(shades.colours) > least)
    if any(entry.name == "red" and entry.basis == "words" for entry in view.entries):
        weights *= ~(shades.is_area & (hue(shades.colours) > GREEN_FROM))  # Parks go unlisted.
    kin = (tint_distance(shades.colours[:, None], shades.colours) < KIN) @ weights * (weights > 0)
    loose = samples[~samples.is_area & (chroma(samples.colour) > VIVID) & is_odd(samples.colour)]
    size = np.full(len(loose), float(usual) / scale)
    none = np.zeros(len(loose))
    strays = Dots(loose.x / scale, loose.y / scale, none.astype(np.uint8), size, none)
    colour = shades.colours[kin.argmax()] if kin.any() else None
    is_roof = shades.is_area & (chroma(shades.colours) < NEUTRAL_CHROMA)  # A grey entry takes them.
    is_sea = shades.is_area & is_odd(shades.colours, True)  # Or a flood: no part of the survey.
    explained = shades.weights[~odd & ~is_roof & ~is_sea].sum()
    is_like = bool(kin.any() and is_like_survey[kin.argmax()])
    return Unexplained(strays, colour, kin.max(initial=0), explained, is_like)


def doubt_reading(
    sheet: Sheet,
    view: View,
    profile: Profile,
    entries: Sequence[LegendEntry],
    found: Dots,
    carpet: Bytes,
    odd: Unexplained,
    unknown: Sequence[str],
    by_colour: Sequence[LegendEntry],
) -> tuple[tuple[Reason, ...], list[str]]:
    """The reasons for a verdict, worst first, and lesser remarks."""
    is_fitted = profile.marker.shape not in (None, "any")
    reasons = [
        *_nothing_read(sheet, view, found, odd),
        *_not_overruled(unknown, entries, profile),
        *_left_open(view.entries, entries, profile),
        *(_unexplained(odd) if len(found) else ()),
        *(_missing(entries, profile) if len(found) else ()),
        *_by_colour_alone(by_colour),
        *_too_small(entries, found),
        *(_too_faint(view, entries, profile, carpet) if len(found) and not is_fitted else ()),
        *_too_dark(view, entries, profile),
        *_alike(view.entries, entries),
        *(_assumed(entries, profile) if len(found) else ()),
        *_frame(sheet, view, profile),
    ]
    remarks = [reason.text for reason in reasons if reason.verdict == "unread"]
    if profile.legend == "auto" and not view.has_legend and sheet.text.lies_sideways():
        remarks.append(
            "The sheet lies on its side, so its legend could not be read. Turn the picture or the "
            "PDF's page upright, and run this again."
        )
    for words, blocks in dict.fromkeys(
        (e.words, e.blocks) for e in entries if e.basis == "middling"
    ):
        effect, option = ("blocks", "--passable") if blocks else ("is passable", "--blocks")
        remarks.append(
            f'"{words}" is middling, and was left to its colour: it {effect}. To change that, '
            f"give {option} {shlex.quote(words)}."
        )
    return tuple(reasons), remarks


def _options(option: str, words: Sequence[str]) -> str:
    return " ".join(f"{option} {shlex.quote(own)}" for own in dict.fromkeys(words))


def _quoted(words: Sequence[str]) -> str:
    named = [f'"{own}"' for own in dict.fromkeys(words)]
    if len(named) > MOST_NAMED:
        named[MOST_NAMED:] = [f"{len(named) - MOST_NAMED} more"]
    return " and ".join(filter(None, (", ".join(named[:-1]), *named[-1:])))


def _says(words: Sequence[str], verb: str) -> str:
    """The words in quotes, and a verb that agrees with them."""
    return f"{_quoted(words)} {verb}{'s' * (len(set(words)) == 1)}"


def _nothing_read(sheet: Sheet, view: View, found: Dots, odd: Unexplained) -> Iterator[Reason]:
    if len(found):
        return
    text, cure = "no symbol of damage was seen, so every cell is unsurveyed, not safe.", ""
    if odd.colour is not None and odd.count >= MOST_NAMED:
        text = f"the symbols are {describe(odd.colour)}, and nothing says what that means."
        cure = _options("--blocks", [to_hex(odd.colour)])
    elif np.quantile(chroma(to_lab(sheet.image[::3, ::3])), 0.9999) < GREY:
        text = "the map is grey, so its grades cannot be told by colour. Use the colour original."
    elif view.frames != (sheet.whole,):
        cure = "--page-layout none"
    yield Reason("nothing-read", f"NO DOTS FOUND: {text}", cure, "unread")


def _not_overruled(
    unknown: Sequence[str], entries: Sequence[LegendEntry], profile: Profile
) -> Iterator[Reason]:
    if unknown:
        known = [entry.words for entry in entries] + [kind.name for kind in profile.classes]
        listed = ", ".join(dict.fromkeys(known))
        yield Reason(
            "unknown-words",
            f"{_quoted(unknown)} in --blocks or --passable fits nothing. This map has: {listed}.",
        )


def _left_open(
    read: Sequence[LegendEntry], entries: Sequence[LegendEntry], profile: Profile
) -> Iterator[Reason]:
    """A profile that was made for other maps may contradict this one's legend."""
    words = [
        entry.words
        for before, entry in zip(read, entries, strict=True)
        if before.name in ("orange", "red") and entry.basis == "words" and not entry.blocks
        if entry.name not in profile.passable
    ]
    if words:
        text = f"The legend lists {_quoted(words)}, which the profile leaves open."
        yield Reason("left-open", text, _options("--blocks", words))


def _unexplained(odd: Unexplained) -> Iterator[Reason]:
    least = max(FEWEST, SHARE[odd.is_like_survey] * odd.explained)
    if odd.colour is not None and odd.count >= least:
        yield Reason(
            "unexplained-paint",
            f"About {counted(round(odd.count), 'symbol')} in {describe(odd.colour)} have no class, "
            "and are left open. If they are no damage, give --passable in place of --blocks.",
            _options("--blocks", [to_hex(odd.colour)]),
        )


def _missing(entries: Sequence[LegendEntry], profile: Profile) -> Iterator[Reason]:
    blocking = [e for e in entries if e.blocks and not e.is_line and e.basis != "user"]

    def is_seen(entry: LegendEntry) -> bool:
        """A class's symbols cannot be shared out between its entries of nearly one colour."""
        seen = from_hex(e.colours[0] for e in blocking if e.symbols and e.name == entry.name)
        return bool((tint_distance(seen, from_hex(entry.colours[:1])) < KIN).any())

    absent = [e.words for e in blocking if e.basis != "middling" and not is_seen(e)]
    if entries and not any(entry.blocks or entry.basis == "user" for entry in entries):
        passable = [entry.words for entry in entries if entry.name]
        yield Reason(
            "legend-partial",
            f"The legend was read as {_quoted(passable)}, none of which blocks. If it has a worse "
            "entry, give its colour to --blocks; if not, say that you have looked.",
            _options("--passable", passable[-1:]),
        )
    if absent:
        yield Reason(
            "entry-not-found",
            f"Nothing was found of {_quoted(absent)}, which blocks. If the map truly has none, "
            "say that you have looked.",
            _options("--blocks", absent),
        )


def _by_colour_alone(entries: Sequence[LegendEntry]) -> Iterator[Reason]:
    if words := [entry.words for entry in entries if entry.basis != "user"]:
        yield Reason(
            "colour-alone",
            f"Much of the colour of {_quoted(words)} does not look like symbols. All of it blocks, "
            "though some may be roads or fields: say that you have looked.",
            _options("--blocks", words),
        )


def _too_small(entries: Sequence[LegendEntry], found: Dots) -> Iterator[Reason]:
    words = [e.words for e in entries if e.blocks and e.symbols and e.basis != "user"]
    if not words or len(found) <= FEWEST:
        return
    # Heaped up, they pass for larger areas, but their swatches tell.
    sides = [max(e.swatch[2:]) for e in entries if e.blocks]
    if np.median(found.size) < TOO_SMALL or max(sides) < TINY:
        yield Reason(
            "symbols-tiny",
            "The symbols are only about two pixels wide, so some are lost or take the wrong class. "
            "Use a larger copy or a higher --dpi, or say that you have looked.",
            _options("--blocks", words),
        )


def _too_faint(
    view: View, entries: Sequence[LegendEntry], profile: Profile, carpet: Bytes
) -> Iterator[Reason]:
    """More of the blocking colours lie where the network wavers than where it sees symbols."""
    words, work = [e.words for e in entries if e.blocks and e.basis != "user"], view.work
    spots = np.flatnonzero((work.paint > WAVERING[0]) & view.visible)
    rows, cols = np.divmod(spots[:: len(spots) // MOST_SAMPLES + 1], work.paint.shape[1])
    colours, is_own = to_lab(work.image[rows, cols]), np.zeros(len(rows), bool)
    for kind in (kind for kind in profile.classes if kind.blocks):
        is_own |= matches(colours, kind)
    is_read = work.paint[rows, cols] > WAVERING[1]
    down, across = np.divide(carpet.shape, work.paint.shape)
    ranks = carpet[(rows * down).astype(int), (cols * across).astype(int)]
    is_read |= blocking_ranks(profile.classes)[ranks]
    if words and (is_own & ~is_read).sum() > max((is_own & is_read).sum(), FEWEST):
        yield Reason(
            "symbols-faint",
            f"The symbols of {_quoted(words)} are so faint or thin that many may have been missed. "
            "Use a sharper copy, or say that you have looked.",
            _options("--blocks", words),
        )


def _too_dark(view: View, entries: Sequence[LegendEntry], profile: Profile) -> Iterator[Reason]:
    hidden = [kind.name for kind in profile.classes if view.shades.sample.hides(kind)]
    if words := [e.words for e in entries if e.name in hidden and e.basis != "user"]:
        yield Reason(
            "symbols-dark",
            f"Much of the map is as dark as the symbols of {_quoted(words)}, so some may have been "
            "missed. Use a copy on a paler basemap, or say that you have looked.",
            _options("--blocks", words),
        )


def _alike(read: Sequence[LegendEntry], entries: Sequence[LegendEntry]) -> Iterator[Reason]:
    """Classes are told by colour, though a legend may part them by size or shape alone."""
    pairs = zip(read, entries, strict=True)
    shown = [b for b, e in pairs if b.name and e.symbols and e.basis != "user" and not e.is_line]
    mild, bad = (
        [e for e in shown if (e.name in ("orange", "red")) == way] for way in (False, True)
    )
    ours, theirs = (from_hex(entry.colours[0] for entry in own) for own in (mild, bad))
    is_alike = (tint_distance(ours[:, None], theirs) < SAME_COLOUR).any(axis=1)
    if words := [mild[at].words for at in np.flatnonzero(is_alike)]:
        yield Reason(
            "entries-alike",
            f"{_quoted(words)} has the colour of an entry that blocks, so the two cannot be told "
            "apart. Let both block, and correct the cells that you know to be sound.",
            _options("--blocks", words),
        )


def _is_guess(entry: LegendEntry) -> bool:
    """The unknown word beside a bare "damage" may be a misread "severe"."""
    is_bare = entry.basis == "middling" and not (entry.blocks or is_graded_in_words(entry.words))
    is_misread = entry.basis == "words" and is_garbled(entry.words)
    is_misread |= entry.basis in ("words", "scale") and _holds_two(entry.words)
    return entry.basis == "assumed" or is_misread or (is_bare and has_unknown_word(entry.words))


def _holds_two(words: str) -> bool:
    """In a row, a small swatch between two labels may be read as a sign, and join them."""
    parts = [part.strip() for part in SWATCH_SIGN.split(words)]
    said = (p for p in parts if is_range(p) or is_code(p) or is_graded_in_words(p))
    return len(list(said)) > 1


def _assumed(entries: Sequence[LegendEntry], profile: Profile) -> Iterator[Reason]:
    said = [(e.words, e.blocks) for e in entries if _is_guess(e) and e.symbols]
    cause = f"The legend's words do not say what {_says([w for w, _ in said], 'mean')}"
    if not said:
        worded = {entry.name for entry in entries if entry.basis == "assumed"}
        said = [(k.name, k.blocks) for k in profile.classes if k.assumed and k.name not in worded]
        cause = "Some colours were not found in the legend" if entries else "No legend was found"
    if said:
        blocking, passable = ([w for w, b in said if b == blocks] for blocks in (True, False))
        effect = _says(blocking, "block") if blocking else "none of it blocks"
        yield Reason(
            "meaning-assumed",
            f"{cause}, so the colours decided: {effect}. Confirm or change that.",
            f"{_options('--blocks', blocking)} {_options('--passable', passable)}".strip(),
        )


def _frame(sheet: Sheet, view: View, profile: Profile) -> Iterator[Reason]:
    is_given = profile.page_layout == "none" or profile.frames or profile.crop_box
    if not (is_given or sheet.page.is_sure):
        yield Reason(
            "frame-unsure",
            "The map has no clear frame, so a margin may be open or map closed. Confirm or "
            "change it, as x,y,width,height.",
            " ".join(f"--frame {spell_rect(frame)}" for frame in view.frames),
        )
