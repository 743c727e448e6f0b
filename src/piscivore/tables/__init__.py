"""People's CSV files and workbooks as checked tables, and tables as files."""

__all__: list[str] = []
