"""Cutting a solution into subproblems that are searched apart from each other, and merging them again."""
