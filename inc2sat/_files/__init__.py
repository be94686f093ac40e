"""Reading and writing formulas."""
