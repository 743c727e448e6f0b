"""Forage demand: what whole predator populations eat, and how that compares with their prey."""

from piscivore.demand.api import forage_demand
from piscivore.demand.consumption import consumption_from_production
from piscivore.demand.predation.api import seasonal_predation

__all__ = ["consumption_from_production", "forage_demand", "seasonal_predation"]
