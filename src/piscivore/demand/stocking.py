"""How stocked fish become recruits."""

from piscivore.numerics.arrays import Array


def stocked_recruits(direct: Array, at_sites: Array, settling: Array, survival: Array) -> Array:
    """The stocked fish that recruit to a population, by [..., year].

    Parameters
    ----------
    direct : fish stocked into the population itself, by [..., year]
    at_sites : fish stocked at each site, by [..., site, year]
    settling : the share of each site's fish that moves to the population, by [..., site]
    survival : the share that lives from stocking to recruitment

    References
    ----------
    Dobiesz (2003), App. C, for the movement of stocked lake trout.
    """
    from_sites: Array = (settling[..., None] * at_sites).sum(axis=-2)
    return (direct + from_sites) * survival
