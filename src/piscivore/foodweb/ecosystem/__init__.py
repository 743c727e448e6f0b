"""The food-web analysis: mass balance, network indices and dynamics."""
