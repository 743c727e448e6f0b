"""Rpath's CSV files."""
