"""Age-structured populations, what they produce and so what they eat."""

__all__: list[str] = []
