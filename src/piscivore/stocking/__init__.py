"""Stocking policies, simulated under uncertainty."""

from piscivore.stocking.api import simulate_policies

__all__ = ["simulate_policies"]
