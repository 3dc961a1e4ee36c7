"""The part of the API that reads stored plans. A plan is read with its run's snapshot, never with today's data."""
