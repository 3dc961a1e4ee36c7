"""The default method: cheapest insertion, improved by ruin and recreate, with dock timetables inside the search."""
