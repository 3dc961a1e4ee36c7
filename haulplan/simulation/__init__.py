"""Drivers and work centres that carry out a published plan, as any other client of the API."""
