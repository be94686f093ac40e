"""Minimal cores of rules, and how they are told."""
