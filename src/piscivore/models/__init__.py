"""What every model shares: its contract, its common columns, and the way to call it."""

__all__: list[str] = []
