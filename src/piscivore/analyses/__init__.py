"""Each model as a study offers it: the sentences, figures and totals of its report."""

__all__: list[str] = []
