"""Bounds, optima, preferences and relaxation, each as a series of calls on the theory loop."""
