"""The routing job: complete a matrix into a maze, and route starts to facilities through it."""

from imgmaze.maze.plan import CutOffArea, Route, Site, WayOut
from imgmaze.routing.job import facility_cells, route
from imgmaze.routing.locating import locate_points
from imgmaze.routing.result import Routing

__all__ = [
    "CutOffArea",
    "Route",
    "Routing",
    "Site",
    "WayOut",
    "facility_cells",
    "locate_points",
    "route",
]
