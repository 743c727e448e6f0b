"""Extra natural mortality, related to growth and to that of the year before."""
