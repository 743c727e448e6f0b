"""Age-structured prey under predation, after Szalai (2003, ch. 2)."""
