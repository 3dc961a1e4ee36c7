"""The rules of a route, each in one place. Methods and reports call these, and only the checkers have their own."""
