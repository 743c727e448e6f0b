"""What the science packages share: array types, compiled kernels and their thread pool."""

__all__: list[str] = []
