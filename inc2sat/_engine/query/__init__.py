"""Questions about the formula, which read the graph and change at most its model."""
