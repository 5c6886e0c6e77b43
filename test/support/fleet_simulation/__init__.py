"""Fly the product's runtime in one process, on seeded clocks, links and disks. A failure is a seed.

Each world makes things happen, tells the product and a truth of them, and holds every advisory to that truth. The
truths import nothing from the product.
"""

from .aircraft.world import AircraftWorld
from .handover.world import HandoverWorld
from .links.world import LinksWorld

WORLDS = {"links": LinksWorld, "handover": HandoverWorld, "aircraft": AircraftWorld}
