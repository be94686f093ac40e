"""From a condition to clauses and difference constraints."""
