"""What the analyses of all fitted models share."""
