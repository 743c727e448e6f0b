"""Bioenergetics: how much one fish eats to grow as it does, for any number of runs."""
