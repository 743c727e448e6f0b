"""Fits any model that has a log-density in JAX."""
