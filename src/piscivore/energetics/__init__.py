"""The Wisconsin bioenergetics model of one fish."""

__all__: list[str] = []
