"""The stocking model in plain NumPy, vectorised over trials: a baseline, and a second opinion.

It follows the equations as docs/stocking.md gives them, and shares no code with the simulation.
Arrays are by [trial, ...]. It has no guard against extinction or overflow.
"""

import numpy as np
from scipy.special import expit, exprel

from piscivore.stocking.lake import AnnualRecord


def simulate(lake, policy, parameters, noise, passes):
    """Takes and gives the arrays of `piscivore.stocking.dynamics.simulate`, for one policy."""
    prey, known, rules = lake.prey, lake.predators, policy.rules
    count = len(parameters.search_rate)
    numbers, fish, weight, end, ln_effect, high_years = (
        np.tile(np.asarray(each, float), (count, 1))
        for each in (
            *(prey.ages.start, known.ages.start, known.start_weight, known.end_weight),
            *(lake.episodes.ln_low, 0),
        )
    )
    growing, years = len(known.weight_b), []
    stocks = [(numbers * prey.spawning) @ prey.ages.member.T] * prey.lag.shape[1]
    met = [np.zeros((count, len(rules.cut)))] * rules.lag.shape[1]
    for year, (planned, fishing) in enumerate(zip(policy.planned, known.fishing, strict=True)):
        now = type(noise)(*(each[year].T for each in noise))
        cuts = [met[-1 - lag.argmax()][:, [at]] * rules.cut[at] for at, lag in enumerate(rules.lag)]
        stocked = planned * (1 - np.max(cuts, axis=0))
        fish = fish + entering(known.ages, known.wild + stocked * known.stocking_survival)

        usual = known.natural + fishing
        middle = fish * np.exp(-(usual + known.age_effect * np.exp(ln_effect)) / 2)
        length = (1000 * np.sqrt(weight * end)[:, :growing] / known.weight_a) ** (
            1 / known.weight_b
        )
        deaths, ration = feed(lake, parameters.search_rate, length, middle, numbers, passes)
        end = grown(known, weight, ration)
        spawning = weight + known.spawning_time * (end - weight)
        ln_effect, high_years = health(lake, parameters, now, ln_effect, high_years, end, spawning)
        episode = known.age_effect * np.exp(ln_effect)
        logit = known.maturity_intercept + known.maturity_slope * spawning
        left = (
            fish * np.exp(-usual - episode) * (1 - np.minimum(expit(logit), known.max_mature_share))
        )

        surveyed = numbers * np.exp(-prey.survey_time * deaths) * prey.survey_weight
        biomass = surveyed @ prey.ages.member.T
        met.append(observed(rules, now, end, ration, fish * weight, biomass))
        years.append(
            AnnualRecord(
                ((fishing * fish * exprel(-usual - episode)) @ known.ages.member.T).T,
                stocked.T,
                biomass.T,
                fish * weight @ (known.ages.member @ lake.reported @ known.ages.member),
                spawning @ lake.reported,
                ration @ lake.reported,
                episode @ lake.episodes.watched,
                met[-1].T,
                None,
            )
        )

        numbers = next_prey(prey, parameters.ricker, now, numbers * np.exp(-deaths), stocks)
        fish = aged(known.ages, left)
        pooled = aged(known.ages, left * end) / np.maximum(fish, 1e-300)
        weight = np.where(known.ages.plus_group, pooled, np.roll(end, 1, axis=1))
        fixed = known.ages.youngest | (np.arange(fish.shape[1]) >= growing)
        weight = np.where(fixed, known.start_weight, weight)
    return AnnualRecord(*map(np.array, zip(*years, strict=True)))


def entering(ages, recruits):
    return recruits @ ages.member * ages.youngest


def aged(ages, survivors):
    return np.roll(survivors, 1, axis=1) * (1 - ages.youngest) + survivors * ages.plus_group


def feed(lake, search_rate, length, fish, numbers, passes):
    """The prey's total mortality, and the predators' rations."""
    food, (count, cohorts) = lake.food, numbers.shape
    held = np.tile(food.constant_prey, (count, 1))
    hunters = np.hstack([fish, np.tile(food.constant_predators, (count, 1))])

    def reach(lengths):
        excess = food.length / lengths[..., None] - food.optimal_ratio
        return lengths[..., None] * np.exp(-(excess**2) / food.preference_width)

    attack = np.tile(reach(food.predator_length), (count, 1, 1))
    attack[:, : length.shape[1]] = reach(length)
    attack *= food.overlap * food.relative_search[:, None] / food.volume
    attack *= search_rate[:, None, None]
    fixed, middle = ~food.type_two, numbers
    for _ in range(passes):
        present = np.hstack([middle, held])
        met = (attack @ (present * food.weight)[..., None])[..., 0]
        risk = (
            attack / (1 + met / food.max_consumption_kg)[..., None]
        )  # of one prey, from one predator
        if fixed.any():
            shares = attack[:, fixed] / (attack[:, fixed] @ present[..., None])
            risk[:, fixed] = shares * food.max_consumption_kg[fixed, None] / food.weight
        deaths = (hunters[:, None] @ risk)[:, 0]
        deaths[:, :cohorts] += lake.prey.natural
        middle = numbers * np.exp(-deaths[:, :cohorts] / 2)
    biomass = np.hstack([numbers, held]) * food.weight * exprel(-deaths)
    ration = (risk @ biomass[..., None])[..., 0] / food.max_consumption_kg
    return deaths[:, :cohorts], ration[:, : fish.shape[1]]


def grown(known, weight, ration):
    end, grid = np.tile(known.end_weight, (len(weight), 1)), known.growth
    for age, growth in enumerate(grid.steps.cumsum(axis=1).cumsum(axis=2)):
        by_ration = [np.interp(ration[:, age], grid.rations[age], row) for row in growth]
        shares = [np.interp(weight[:, age], grid.weights[age], e) for e in np.eye(len(growth))]
        gain = (np.array(by_ration) * shares).sum(axis=0)
        end[:, age] = np.maximum(weight[:, age] + gain, known.start_weight[age] / 100)
    return end


def health(lake, parameters, now, ln_effect, high_years, end, spawning):
    given, link, model = lake.episodes, parameters.link, parameters.episode_model
    before, lasted, weight = ln_effect[:, 0], high_years[:, 0], end @ given.watched
    good = now.transition < expit(given.slope * (weight - given.midpoint))
    plus_group = np.where(model == 1, (lasted < given.shortest) | ~good, weight <= given.recovery)
    high = np.where(lasted > 0, plus_group, ~good)
    drifting = link.intercept + link.persistence * before - link.growth_slope * np.log(weight)
    drifting += np.sqrt(link.variance) * now.year_effect
    after = np.where(model == 0, drifting, np.where(high, given.ln_high, given.ln_low))
    if given.starving.any():
        shortfall = given.starvation_midpoint - spawning @ given.starving
        starves = now.starvation < expit(given.starvation_slope * shortfall)
        after[starves], high = np.maximum(after[starves], given.ln_starvation), high | starves
    return after[:, None], ((lasted + 1) * high)[:, None]


def observed(rules, now, weight, ration, biomass, prey_biomass):
    met = np.zeros((len(weight), len(rules.cut)))
    for rule, kind in np.argwhere(rules.watches):
        fish, prey, sd = (
            rules.fish[rule],
            prey_biomass @ rules.prey[rule],
            rules.observation_log_sd[rule],
        )
        true = (weight @ fish, ration @ fish, prey, biomass @ fish / prey)[kind]
        seen = true * np.exp(sd * now.observation[:, kind] - sd**2 / 2)
        met[:, rule] = seen > rules.threshold[rule] if kind == 3 else seen < rules.threshold[rule]
    return met


def next_prey(prey, ricker, now, survivors, stocks):
    """Appends next year's spawning stocks to `stocks`."""
    struck = now.die_off < expit(prey.die_off_slope * (stocks[-1] - prey.die_off_midpoint))
    older = aged(prey.ages, survivors * (1 - struck @ prey.ages.member * prey.die_off_loss))
    recent = [*stocks, (older * prey.spawning) @ prey.ages.member.T]
    parents = np.array([recent[-1 - lag.argmax()][:, at] for at, lag in enumerate(prey.lag)])
    noise = np.sqrt(ricker.variance) * now.recruitment.T
    recruits = parents * np.exp(ricker.ln_alpha - ricker.beta * parents + noise)
    numbers = older + entering(prey.ages, recruits.T)
    stocks.append((numbers * prey.spawning) @ prey.ages.member.T)
    return numbers
