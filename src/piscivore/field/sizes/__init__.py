"""Size at age, and lengths by gear, from survey samples."""
