"""Ecopath with Ecosim's model files and time series."""
