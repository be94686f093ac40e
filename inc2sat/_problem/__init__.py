"""Named variables and constraints, built on `Solver`'s public calls."""
