"""Diets from stomach records."""
