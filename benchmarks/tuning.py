"""Spoil a profile, fit it to a simulated manual grid, and try the result on a second map.

    python -m benchmarks.tuning

Each row is one style of synthetic map. The figures are on cells held out of the fit, and then on
the whole of another town drawn in the same style.
"""

import io
import time
from dataclasses import replace

import numpy as np
from PIL import Image

import imgmaze
from fixtures.generate import draw_map
from imgmaze import DamageClass, Marker, Profile

NAMES = ("green", "yellow", "orange", "red")
STYLES = {
    "discs": ({}, None),
    "squares, JPEG": ({"shape": "square", "outline": "#ffffff", "marker_size": 8}, 60),
    "blues, crowded": (
        {"palette": ("#7fe0d0", "#41a6f4", "#2244cc", "#6a0a8a"), "spacing": 5, "dots": 5000},
        None,
    ),
}
USUAL = ("#2e9e4b", "#f7dc2a", "#f58a1f", "#d7191c")


def profile_of(colours, tolerance, diameter):
    classes = tuple(
        DamageClass(name, (colour,), tolerance, name in NAMES[2:])
        for name, colour in zip(NAMES, colours, strict=True)
    )
    return Profile(classes=classes, marker=Marker(diameter))


def spoiled(palette):
    return {
        "colours reversed": profile_of(palette[::-1], 15, None),
        "tolerance 90": profile_of(palette, 90, None),
        "diameter 20": profile_of(palette, 15, 20),
        "all wrong": profile_of(("#000000", "#ff00ff", "#ffffff", "#00ffff"), 3, 3),
    }


def drawn(seed, style, quality):
    town = draw_map(seed=seed, **style)
    if quality is None:
        return town
    file = io.BytesIO()
    Image.fromarray(town.image).save(file, "JPEG", quality=quality)
    return replace(town, image=np.array(Image.open(file)))


def main():
    print("| map | start | manual | before | after | second map | CPU s |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for name, (style, quality) in STYLES.items():
        first, second = drawn(1, style, quality), drawn(2, style, quality)
        for index, (fault, start) in enumerate(spoiled(style.get("palette", USUAL)).items()):
            severity = index % 2 == 0
            began = time.process_time()
            manual = first.severity if severity else first.manual
            tuning = imgmaze.tune(first.image, profile=start, manual=manual, severity=severity)
            seconds = time.process_time() - began
            ours = imgmaze.extract(second.image, profile=tuning.profile).severity
            theirs = second.severity
            if not severity:
                ours, theirs = ours >= 3, theirs >= 3
            carried = np.mean((ours == theirs)[(ours > 0) | (theirs > 0)])
            shares = tuning.fit.before.agreement, tuning.fit.after.agreement, carried
            figures = " | ".join(f"{share:.1%}" for share in shares)
            kind = "severity" if severity else "matrix"
            print(f"| {name} | {fault} | {kind} | {figures} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main()
