"""Difference logic: constraints x + d <= y, at a cost that does not grow with the domains."""
