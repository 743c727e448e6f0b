"""Stocking policies, simulated under uncertainty."""

__all__: list[str] = []
