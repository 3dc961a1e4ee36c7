"""The planner, with no Django: a scenario goes in, a validated plan comes out. See `planning.engine.solver`."""
