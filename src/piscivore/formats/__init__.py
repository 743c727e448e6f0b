"""Other programs' files, as a study's settings and tables."""

__all__: list[str] = []
