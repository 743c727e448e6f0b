"""Models fitted to data, and the fitting machinery that they share."""

__all__: list[str] = []
