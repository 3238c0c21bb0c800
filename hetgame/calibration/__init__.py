"""Fitting a scenario to measurements. It gives changed keys, so no other part learns of it."""
