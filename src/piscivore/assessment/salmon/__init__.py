"""Catch at age of a fish that is harvested, and then spawns and dies, at one time of year."""
