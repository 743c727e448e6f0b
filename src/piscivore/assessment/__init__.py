"""Stock assessments: age-structured models fitted to surveys, harvest and what predators ate."""

from piscivore.assessment.api import fit_catch_at_age, fit_prey_assessment

__all__ = ["fit_catch_at_age", "fit_prey_assessment"]
