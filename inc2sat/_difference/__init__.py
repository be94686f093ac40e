"""Precedences between integers, at a cost that does not depend on how many values they have."""
