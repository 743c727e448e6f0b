"""The chain over balanced webs, beside one that solves each proposed web in full."""

from dataclasses import replace

import numpy as np
import pytest

from piscivore.foodweb import monte_carlo
from piscivore.foodweb.confidence import ROUNDING, Confidence, PedigreeBounds
from piscivore.foodweb.mass_balance import solve_mass_balance

from webs import COUNT, random_web

GROUP, SWEEPS = np.arange(COUNT), 9


def plain_chain(pedigree, random):
    """Each sweep's point, and the rows of `slack` that alone turned some proposal down."""
    blocks = [*np.argwhere(pedigree.kinds != "diet"), *map(np.flatnonzero, pedigree.diets)]
    point, points, limits = np.zeros(len(pedigree.spans)), [], set()
    for _ in range(SWEEPS):
        for block in blocks:
            tried, reach = point.copy(), min(10 ** random.uniform(-1, 0.5), 1)
            noise = random.normal(0, 0.5, len(block))
            tried[block] = np.sqrt(1 - reach**2) * point[block] + reach * noise
            if np.abs(pedigree.normalise_diets(tried)[block]).max() <= 1:
                faults = np.flatnonzero(pedigree.slack(tried) < -ROUNDING)
                point = point if len(faults) else tried
                limits.update(faults if len(faults) == 1 else ())
        points.append(pedigree.normalise_diets(point))
    return np.array(points), limits


def complete(web):
    biomass = np.where(GROUP == 1, np.nan, solve_mass_balance(web).web.biomass)
    return replace(web, biomass=biomass, ee=np.full(COUNT, np.nan))


def with_an_invader(web):
    return replace(complete(web), absent=GROUP == 3)


def with_pq_and_turnover(web):
    web = complete(web)
    return replace(
        web,
        qb=np.where(GROUP == 4, np.nan, web.qb),
        pq=np.where(GROUP == 4, 0.2, np.nan),
        biomass=np.where(GROUP == 9, np.nan, web.biomass),
        pb=np.where(GROUP == 9, 5, web.pb),
    )


def short_of_detritus(web):
    """Nothing that dies reaches the first pool, and its import just covers what is eaten."""
    web = replace(complete(web), detritus_fate=web.detritus_fate * [0, 1])
    return replace(web, detritus_import=1.02 * solve_mass_balance(web).eaten * web.detritus)


@pytest.mark.parametrize(
    ("variant", "limiting"),
    [
        (replace, range(COUNT, 2 * COUNT)),
        (complete, range(8)),
        (with_an_invader, [3]),
        (with_pq_and_turnover, range(8)),
        (short_of_detritus, [8]),
    ],
)
def test_each_move_is_judged_as_by_the_full_mass_balance(monkeypatch, variant, limiting):
    monkeypatch.setattr(monte_carlo, "_WARM_UP", 0)
    factors = np.full(COUNT, 6.0)
    confidence = Confidence(factors, factors, factors, np.full((COUNT, COUNT), 3.0))
    pedigree = PedigreeBounds(variant(random_web(np.random.default_rng(2))), confidence)
    start = np.zeros(len(pedigree.spans))
    assert pedigree.slack(start).min() >= 0
    expected, limits = plain_chain(pedigree, np.random.default_rng(1))
    assert limits & set(limiting), "the case meets the limit that it is for"
    drawn = monte_carlo.sample_balanced_webs(pedigree, start, SWEEPS // 3, np.random.default_rng(1))
    np.testing.assert_allclose(drawn, expected[::3], atol=1e-14)
