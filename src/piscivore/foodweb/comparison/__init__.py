"""Whether two versions of a food web respond alike."""
