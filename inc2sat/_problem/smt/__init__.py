"""The loop between the SAT solver and the theory of integer differences, as in DPLL(T)."""
