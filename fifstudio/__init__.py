"""Fractal interpolation curves, surfaces and volumes."""

__version__ = "0.1.0"
