"""Food webs: mass balance, network indices and dynamics, as Ecopath with Ecosim defines them."""

from piscivore.foodweb.api import FoodWeb, balance, simulate

__all__ = ["FoodWeb", "balance", "simulate"]
