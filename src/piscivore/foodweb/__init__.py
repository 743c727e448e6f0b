"""Food webs: mass balance, network indices and dynamics, as Ecopath with Ecosim defines them."""

__all__: list[str] = []
