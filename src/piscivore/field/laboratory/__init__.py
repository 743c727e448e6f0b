"""Consumption and respiration parameters from laboratory trials."""
