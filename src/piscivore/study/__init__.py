"""Loads, links, varies and runs studies."""

__all__: list[str] = []
