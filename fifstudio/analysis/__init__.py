"""Measurements of models and data. NumPy in and out; no Qt, no VTK."""
