"""Prey stocks assessed from surveys and from what their predators eat."""
