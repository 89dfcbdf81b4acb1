"""Place a sheet on the Earth from the coordinates that are printed along its frame."""

from imgmaze.vision.place.placing import Placing, find_place

__all__ = ["Placing", "find_place"]
