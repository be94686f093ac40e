"""Handing rules to CP-SAT, which is the constraint solver of OR-Tools."""
