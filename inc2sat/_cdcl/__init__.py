"""Long clauses: CDCL from the standing model, with python-sat as the fallback solver."""
