"""Turn a picture of a damage survey into a grid maze, and route relief through it.

    import imgmaze

    result = imgmaze.extract("damage_map.png", points="points.csv")
    result.save("out")

What is exported here is public and keeps working from release to release. The modules beneath are
not. Names are imported on first use, so that `imgmaze --help` need not load OpenCV.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from imgmaze.version import __version__

if TYPE_CHECKING:
    from imgmaze.comparison import Comparison, compare
    from imgmaze.core.errors import ImgmazeError
    from imgmaze.core.profile import DamageClass, Marker, Profile
    from imgmaze.io.results.profiles import read_profile
    from imgmaze.pipeline import BatchItem, Extraction, extract, extract_many
    from imgmaze.routing import Route, Routing, route
    from imgmaze.tuning import Tuning, tune

__all__ = [
    "BatchItem",
    "Comparison",
    "DamageClass",
    "Extraction",
    "ImgmazeError",
    "Marker",
    "Profile",
    "Route",
    "Routing",
    "Tuning",
    "__version__",
    "compare",
    "extract",
    "extract_many",
    "read_profile",
    "route",
    "tune",
]

_EXPORTS = {
    "comparison": ("Comparison", "compare"),
    "core.errors": ("ImgmazeError",),
    "io.results.profiles": ("read_profile",),
    "pipeline": ("BatchItem", "Extraction", "extract", "extract_many"),
    "core.profile": ("DamageClass", "Marker", "Profile"),
    "routing": ("Route", "Routing", "route"),
    "tuning": ("Tuning", "tune"),
}


def __getattr__(name: str) -> object:
    for module, names in _EXPORTS.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
