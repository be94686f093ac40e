"""Partitions of digraphs, built on `Solver`'s public calls."""
