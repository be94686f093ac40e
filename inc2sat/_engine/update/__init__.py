"""Adding and removing clauses while the graph keeps its invariant."""
