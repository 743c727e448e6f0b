"""Numbers, mortality and maturity of a salmon stock, from its harvest and ages."""
