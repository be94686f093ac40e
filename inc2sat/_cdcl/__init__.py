"""Long clauses: a local search from the standing model, with a general solver behind it."""
