"""The published figures, and how each is recomputed from the bundled examples."""

__all__: list[str] = []
