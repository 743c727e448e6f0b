"""One package for each analysis: its settings and tables, its run and its figures."""

__all__: list[str] = []
