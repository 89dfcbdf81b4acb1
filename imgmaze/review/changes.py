"""The changes that the page may ask for. Each takes the work so far and returns the next."""

import base64
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, get_args

from imgmaze.core.corrections import Corrections, Side, wall_edit
from imgmaze.core.differences import Edges
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Cell, Grid
from imgmaze.core.places import Kind, Point
from imgmaze.core.profile import DEFAULT_CLASSES, DamageClass, Marker, Profile
from imgmaze.io.results.fields import Field
from imgmaze.io.results.profile_fields import checked, profile_from_dict, profile_to_dict
from imgmaze.io.results.profiles import PRESETS, preset_names, read_profile
from imgmaze.io.tables.coordinates import parse_position
from imgmaze.io.tables.matrices import parse_matrix, parse_severity
from imgmaze.io.tables.points import parse_points
from imgmaze.io.text import Warn
from imgmaze.pipeline import Extraction, Extractor
from imgmaze.review.cures import cured, cures
from imgmaze.review.kinds import pick_paint, with_kind
from imgmaze.review.work import Manual, Pin, Work
from imgmaze.tuning.sampling import sample_colour

PAGE_SETTINGS = (
    *("marker", "legend", "water", "crop", "ignore", "grid", "rule", "walls", "unsurveyed"),
    *("completion", "seed", "solver", "snap", "page_layout", "frames"),
)
"""None of these names a file, so the page cannot make the server read one."""
MOST_CELLS = 1000
"""In one change. Whole districts are better left out with an ignored area or a mask."""
LONGEST_NAME = 80


@dataclass(frozen=True)
class Change:
    """A request, with the work that it applies to and that work's result."""

    asked: Field
    work: Work
    result: Extraction
    extractor: Extractor
    command: str
    """What the cures of the result's reasons add to."""
    tell: Warn

    def apply(self) -> Work:
        return _ACTIONS[self.asked["do"].choice(_ACTIONS)](self)

    @property
    def corrections(self) -> Corrections:
        source = self.result.source
        return self.work.corrections or Corrections(source.size, (), source.fingerprint)

    @property
    def grid(self) -> Grid:
        """The grid in use, provided that it is the one on which the cells were chosen."""
        grid = self.result.grid
        if "grid" in self.asked and self.asked["grid"].value != [*grid.shape, *grid.extent]:
            raise ImgmazeError("The grid changed just as you chose that cell: choose it again.")
        return grid

    def with_settings(self, **settings: Any) -> Work:
        return replace(self.work, settings=checked(replace(self.work.settings, **settings)))

    def with_class(self, changed: DamageClass) -> Work:
        classes = self.work.settings.classes
        return self.with_settings(
            classes=tuple(changed if kind.name == changed.name else kind for kind in classes)
        )

    def with_classes(self, classes: tuple[DamageClass, ...], marker: Marker) -> Work:
        """What was said of the earlier classes by name goes with them."""
        names = [kind.name for kind in self.work.settings.classes if kind not in classes]
        settings = _forgetting(self.work.settings, names)
        return replace(
            self.work, settings=checked(replace(settings, classes=classes, marker=marker))
        )

    def with_corrections(self, corrections: Corrections) -> Work:
        return replace(self.work, corrections=corrections or None)

    def with_pin(self, old: Pin, new: Pin | None) -> Work:
        pins = (new if pin == old else pin for pin in self.work.pins)
        return replace(self.work, pins=tuple(filter(None, pins)))

    def named_class(self) -> DamageClass:
        classes = {kind.name: kind for kind in self.work.settings.classes}
        return classes.get(self.asked["name"].text()) or self.asked["name"].refuse("a class")

    def named_pin(self) -> Pin:
        key = self.asked["kind"].text(), self.asked["name"].text()
        pins = {(str(pin.kind), pin.name): pin for pin in self.work.pins}
        if key not in pins:
            raise ImgmazeError(f"No {key[0]} is named {key[1]} any more: try again.")
        return pins[key]

    def pixel(self) -> tuple[float, float]:
        return self.asked["x"].number(), self.asked["y"].number()

    def upload(self) -> tuple[bytes, str]:
        try:
            data = base64.b64decode(self.asked["data"].value, validate=True)
        except (ValueError, TypeError):
            self.asked["data"].refuse("a file in base64")
        return data, self.asked["name"].text()[:LONGEST_NAME]


def _set(change: Change) -> Work:
    values = change.asked["values"].table(PAGE_SETTINGS).value
    settings, used = change.work.settings, change.result.profile
    if values.get("crop"):
        # A part of the map may show too little to learn from, so what the whole taught is kept.
        settings = replace(settings, classes=used.classes, marker=used.marker, water=used.water)
    data = profile_to_dict(settings) | values
    if isinstance(marker := values.get("marker"), dict):
        # A size asks for dots, which a shape of "any" would not look for.
        is_any = settings.marker.shape == "any"
        data["marker"] = ({} if is_any else vars(settings.marker)) | marker
    if "grid" in values:
        data["cell_size"] = None
    if "frames" in values:
        data["made_for"] = None
    return replace(change.work, settings=profile_from_dict(data, "The settings"))


def _overrule(change: Change) -> Work:
    """Say whether a legend entry or a colour blocks or, with no answer, leave that to the map."""
    words, settings = [change.asked["words"].text()], change.work.settings
    if "blocks" not in change.asked:
        return replace(change.work, settings=_forgetting(settings, words))
    blocks = change.asked["blocks"].flag()
    return replace(change.work, settings=settings.overruled(words * blocks, words * (not blocks)))


def _forgetting(settings: Profile, words: list[str]) -> Profile:
    blocks, passable = (
        tuple(said for said in own if said not in words)
        for own in (settings.blocks, settings.passable)
    )
    return replace(settings, blocks=blocks, passable=passable)


def _cure(change: Change) -> Work:
    wanted = change.asked["code"].text(), change.asked["title"].text()
    for reason in change.result.reasons:
        for title, options in cures(reason, change.command):
            if (reason.code, title) == wanted:
                return replace(change.work, settings=checked(cured(change.work.settings, options)))
    raise ImgmazeError("That doubt is gone already, so nothing was changed.")


def _add_kind(change: Change) -> Work:
    settings, blocks = change.work.settings, change.asked["blocks"].flag()
    cut, reader = change.extractor.framed(settings), change.extractor.reader
    added = with_kind(cut, reader, *change.pixel(), blocks=blocks, tell=change.tell)
    return replace(change.work, settings=replace(added, crop=settings.crop))


def _set_class(change: Change) -> Work:
    asked, kind = change.asked, change.named_class()
    if "colours" in asked:
        kind = replace(kind, colours=tuple(item.colour() for item in asked["colours"].items()))
    if "tolerance" in asked:
        kind = replace(kind, tolerance=asked["tolerance"].number(above=0))
    if "blocks" not in asked:
        return change.with_class(kind)
    # Said by name too, since a class that is learned would otherwise still count as assumed.
    blocks, name = asked["blocks"].flag(), [kind.name]
    work = change.with_class(replace(kind, blocks=blocks))
    return replace(work, settings=work.settings.overruled(name * blocks, name * (not blocks)))


def _pick(change: Change) -> Work:
    kind, sample = change.named_class(), pick_paint(change.extractor.reader, *change.pixel())
    colours: tuple[str, ...] = (sample.colour,)
    if "add" in change.asked and change.asked["add"].flag():
        in_use = next(used for used in change.result.profile.classes if used.name == kind.name)
        colours = tuple(dict.fromkeys([*in_use.colours, *colours]))
    return change.with_class(replace(kind, colours=colours, assumed=False))


def _pick_water(change: Change) -> Work:
    sample = sample_colour(change.extractor.reader.sheet, *change.pixel())
    return change.with_settings(water=sample.colour)


def _add_class(change: Change) -> Work:
    added = DamageClass(_name(change.asked["name"]), blocks=True)
    return change.with_settings(classes=(*change.work.settings.classes, added))


def _remove_class(change: Change) -> Work:
    gone, settings = change.named_class(), change.work.settings
    return change.with_classes(tuple(k for k in settings.classes if k != gone), settings.marker)


def _learn(change: Change) -> Work:
    """Forget what was fixed of one class's looks, or of all the markers' and the water's."""
    if "name" in change.asked:
        return change.with_class(_unfixed(change.named_class()))
    classes = tuple(map(_unfixed, change.work.settings.classes))
    return change.with_settings(classes=classes, marker=Marker(), water="auto")


def _unfixed(kind: DamageClass) -> DamageClass:
    """Only the usual classes can find their colours again, so any other keeps its own."""
    is_usual = any(kind.name == usual.name for usual in DEFAULT_CLASSES)
    return DamageClass(kind.name, blocks=kind.blocks) if is_usual else replace(kind, tolerance=None)


def _preset(change: Change) -> Work:
    name = change.asked["name"].choice(["default", *preset_names()])
    preset = Profile() if name == "default" else read_profile(PRESETS / f"{name}.toml")
    return change.with_classes(preset.classes, preset.marker)


def _set_cells(change: Change) -> Work:
    """With no class, withdraw the cells' corrections."""
    cells, corrections = change.asked["cells"].items(), change.corrections
    if len(cells) > MOST_CELLS:
        raise ImgmazeError(f"Correct up to {MOST_CELLS:,} cells at a time: select fewer.")
    name = change.asked["class"].text() if "class" in change.asked else None
    for cell in cells:
        corrections = corrections.with_class(change.grid, _cell(cell), name)
    return change.with_corrections(corrections)


def _toggle_wall(change: Change) -> Work:
    grid, side = change.grid, change.asked["side"].choice(get_args(Side))
    edge = wall_edit(grid, _cell(change.asked["cell"]), side, True)
    withdrawn = change.corrections.with_wall(grid, edge.cell, edge.side, None)
    if withdrawn != change.corrections:
        return change.with_corrections(withdrawn)
    closed = getattr(Edges.closed(change.result.matrix), edge.side)[edge.cell]
    return change.with_corrections(withdrawn.with_wall(grid, edge.cell, edge.side, not closed))


def _withdraw(change: Change) -> Work:
    """Take back one correction by its place in the list, whichever grid it was made on."""
    edits = list(change.corrections.edits)
    del edits[change.asked["index"].whole(0, len(edits) - 1)]
    return change.with_corrections(replace(change.corrections, edits=tuple(edits)))


def _add_point(change: Change) -> Work:
    """At a pixel, or `at` a position typed as [NAME=]LAT,LON."""
    kind = change.asked["kind"].choice(get_args(Kind))
    if "at" in change.asked:
        name, _, position = change.asked["at"].text().rpartition("=")
        lat, lon = parse_position(position)
        point = Point(name.strip() and _name(Field(name, "The name")), kind, (lon, lat), "lonlat")
    else:
        point = Point("", kind, change.pixel(), "pixel")
    return change.work.with_points([point], change.extractor, change.tell)


def _set_point(change: Change) -> Work:
    asked, old = change.asked, change.named_pin()
    new = old
    if "on" in asked:
        new = replace(new, on=asked["on"].flag())
    if "x" in asked:
        x, y = change.pixel()
        new = replace(new, x=x, y=y, lonlat=None)
        if new.cell(change.result.grid) is None:
            raise ImgmazeError(f"That is outside the grid, so {old.name} stays where it was.")
    if "rename" in asked:
        new = replace(new, name=_name(asked["rename"]))
        if any(p != old and (p.kind, p.name) == (new.kind, new.name) for p in change.work.pins):
            raise ImgmazeError(f"Another {new.kind} is named {new.name}: choose another name.")
    return change.with_pin(old, new)


def _load_points(change: Change) -> Work:
    points = parse_points(*change.upload(), warn=change.tell)
    return change.work.with_points(points, change.extractor, change.tell)


def _load_manual(change: Change) -> Work:
    (data, name), is_severity = change.upload(), change.asked["severity"].flag()
    if is_severity:
        names = [kind.name for kind in change.work.settings.classes]
        codes = parse_severity(data, name, classes=names, warn=change.tell)
    else:
        codes = parse_matrix(data, name, warn=change.tell)
    return replace(change.work, manual=Manual(name, codes, is_severity))


def _cell(field: Field) -> Cell:
    row, col = field.items("[row, column]", 2)
    return row.whole(), col.whole()


def _name(field: Field) -> str:
    """A name as the points reader would give it back."""
    name = unicodedata.normalize("NFC", " ".join(str(field.value).split()))
    has_controls = any(unicodedata.category(char) in ("Cc", "Cs") for char in name)
    if not 0 < len(name) <= LONGEST_NAME or has_controls:
        raise ImgmazeError(f"Give a name of 1 to {LONGEST_NAME} ordinary characters.")
    return name


_ACTIONS: dict[str, Callable[[Change], Work]] = {
    "set": _set,
    "overrule": _overrule,
    "cure": _cure,
    "add-kind": _add_kind,
    "set-class": _set_class,
    "pick": _pick,
    "pick-water": _pick_water,
    "add-class": _add_class,
    "remove-class": _remove_class,
    "learn": _learn,
    "preset": _preset,
    "set-cells": _set_cells,
    "toggle-wall": _toggle_wall,
    "withdraw": _withdraw,
    "add-point": _add_point,
    "set-point": _set_point,
    "remove-point": lambda change: change.with_pin(change.named_pin(), None),
    "load-points": _load_points,
    "load-manual": _load_manual,
    "remove-manual": lambda change: replace(change.work, manual=None),
}
