"""How literals, clauses and per-variable records lie in memory. There is no algorithm here."""
