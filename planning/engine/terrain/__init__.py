"""Distances and paths between places: on open ground, on roads, or over cells with obstacles."""

from planning.engine.terrain.terrain import Terrain, terrain_of, warm_up

__all__ = ["Terrain", "terrain_of", "warm_up"]
