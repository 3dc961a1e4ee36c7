"""Runs and plans, and the engine that makes them."""
