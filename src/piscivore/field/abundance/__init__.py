"""Abundance indices and swept-area totals from survey catches."""
