"""Delivery planning: the search, the paper's method and the error log."""
