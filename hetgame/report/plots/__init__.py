"""Figures of results: curves, distributions and sweeps."""
