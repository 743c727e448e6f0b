"""Writes a study's results for people: a page, a workbook, CSV files and the terminal."""

__all__: list[str] = []
