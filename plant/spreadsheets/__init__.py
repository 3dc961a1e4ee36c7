"""A workbook's sheets as a person sees them. This stands beside `plant.tables`, whose imports would slow its start."""
