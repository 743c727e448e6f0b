"""Forage demand: how much prey age-structured predator populations eat."""
