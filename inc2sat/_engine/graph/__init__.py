"""The implication graph: its edges, its components, and their order."""
