"""Distances and paths between places: on open ground, on roads, or over cells with obstacles."""

from planning.engine.terrain.terrain import Terrain

__all__ = ["Terrain"]
