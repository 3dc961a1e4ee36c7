"""Two import paths that are public. The code is in `planning.engine.routing`."""
