"""Replanning with orders: keep what is begun or still holds, and plan the rest on top of it."""
