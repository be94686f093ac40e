"""`Solver`, `Search`, `Snapshot` and `Explanation`, and the backends behind the two solvers."""
