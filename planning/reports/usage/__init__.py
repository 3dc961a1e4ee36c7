"""How a plan uses the roads, the docks and the fleet within a window of time."""
