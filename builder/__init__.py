"""Joins the package's compiled modules into one Cython unit. `setup.py` is its only user."""
