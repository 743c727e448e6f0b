"""What a study asks to be done with its web: balancing, invasions, a fit and policies."""

from dataclasses import dataclass, replace

import numpy as np

from piscivore.errors import Findings, InputError, counted, listing
from piscivore.foodweb.confidence import INPUTS, Confidence, PedigreeBounds
from piscivore.foodweb.ecosystem.group_index import GroupIndex, refuse_rows
from piscivore.foodweb.ecosystem.harvest_policies import HarvestPolicies, read_policies
from piscivore.foodweb.ecosystem.plan import Plan, web_plan
from piscivore.foodweb.ecosystem.settings import FoodwebSettings
from piscivore.foodweb.fitting import VulnerabilityBlock, WebFitProblem
from piscivore.foodweb.invasions import Invader, stage_invasion, surveys
from piscivore.foodweb.misfit import ObservedQuantity
from piscivore.foodweb.trophic import trophic_levels
from piscivore.foodweb.web import WebArrays
from piscivore.models.interface import Inputs
from piscivore.tables.table import Table

ALL, _INCREASE = "all", "increase_per_yr"


@dataclass(frozen=True)
class WebRequest:
    plan: Plan
    settings: FoodwebSettings
    pedigree: PedigreeBounds | None
    invaders: list[Invader]
    blocks: list[VulnerabilityBlock]
    knots: int
    policies: HarvestPolicies | None

    @property
    def fits(self) -> bool:
        return bool(self.blocks or self.knots)


def prepare(inputs: Inputs[FoodwebSettings], findings: Findings) -> WebRequest | None:
    tables, settings = inputs.tables, inputs.settings
    if any(table.pending for table in tables.values()):
        return None
    compares = _compares_policies(inputs)
    plan = web_plan(inputs, findings, settings.policy.years * compares)
    knots = len(plan.years) if settings.fit.anomalies == "yearly" else settings.fit.anomalies
    request = WebRequest(
        plan,
        settings,
        _pedigree_bounds(inputs, plan.entered),
        _invaders(inputs, plan),
        _blocks(inputs, plan.entered),
        knots,
        read_policies(inputs, plan) if compares else None,
    )
    _check_fit(inputs, request)
    return request


def _compares_policies(inputs: Inputs[FoodwebSettings]) -> bool:
    tables, settings = inputs.tables, inputs.settings
    asked = len(tables["policies"]) or len(tables["bycatch_limits"]) or settings.policy.indirect
    if settings.policy.model_fields_set and not asked:
        raise InputError.at(inputs.at("policy"), "needs the table policies or bycatch_limits.")
    return bool(asked and settings.calendar)


def with_invaders(request: WebRequest, plan: Plan) -> Plan:
    """The plan with its invaders staged. A series that is forced is not also compared."""
    if (method := request.settings.invasion) == "arrival":
        return plan
    solved, staging = stage_invasion(
        method, plan.entered, plan.conditions, request.invaders, plan.observed
    )
    forced = {invader.group for invader in request.invaders if method == "forced_biomass"}
    kept = [
        series
        for series in plan.observed
        if series.group not in forced or series.measure is not ObservedQuantity.BIOMASS
    ]
    levels = trophic_levels(solved)
    return replace(plan, balance=solved, levels=levels, conditions=staging, observed=kept)


def _pedigree_bounds(inputs: Inputs[FoodwebSettings], web: WebArrays) -> PedigreeBounds | None:
    table, settings = inputs.tables["confidence"], inputs.settings.balancing
    confidence = _confidence(table, web)
    if settings.draws and not inputs.settings.calendar:
        raise InputError.at(inputs.at("balancing.draws"), "needs years to run the webs through.")
    if not (settings.trust or settings.draws):
        return None
    if not len((pedigree := PedigreeBounds(web, confidence)).spans):
        message = "needs a confidence table with a factor above 1 for some input that is entered."
        raise InputError.at(inputs.at("balancing"), message)
    return pedigree


def _confidence(table: Table, web: WebArrays) -> Confidence:
    """A row that names a prey overrides one that does not, and then likewise for a group."""
    groups, kinds = GroupIndex("group", web.names), GroupIndex("input", INPUTS).find(table, "input")
    group, prey = groups.find(table, "group"), groups.find(table, "prey")
    refuse_rows(table, (prey >= 0) & (kinds != INPUTS.index("diet")), "prey", "is only for diet.")
    factors = {name: np.ones_like(getattr(web, name)) for name in INPUTS}
    for row in np.lexsort([group >= 0, prey >= 0]):
        name = INPUTS[kinds[row]]
        at = [prey[row], group[row]] if name == "diet" else [group[row]]
        cells = tuple(slice(None) if each < 0 else each for each in at)
        if max(at) >= 0 and not np.any(getattr(web, name)[cells] > 0):
            message = f"no such {name} is entered. One that is worked out follows from the others."
            raise InputError.at(table.place([row]), message)
        factors[name][cells] = table["factor"][row]
    return Confidence(**factors)


def _invaders(inputs: Inputs[FoodwebSettings], plan: Plan) -> list[Invader]:
    table, web, method = inputs.tables["arrivals"], plan.entered, inputs.settings.invasion
    if method == "arrival":
        return []
    if not len(table):
        raise InputError.at(
            inputs.at("invasion"), "needs the table arrivals, which lists the invaders."
        )
    named, increase = GroupIndex("group", web.names).find(table, "group"), table.numbers(_INCREASE)
    unfit = (web.is_stanza | ~web.consumer)[named]
    refuse_rows(table, unfit, "group", f'{method} needs a consumer without stanzas. Use "arrival".')
    if method == "low_start":
        refuse_rows(table, np.isnan(increase), _INCREASE, f"low_start needs {_INCREASE}.")
    if method == "forced_biomass":
        unclear = np.array([len(surveys(each, plan.observed)) != 1 for each in named])
        message = "forced_biomass needs exactly one series of its absolute biomass in observations."
        refuse_rows(table, unclear, "group", message)
    months = [plan.conditions.arrivals[each].month for each in named]
    return list(map(Invader, named.tolist(), months, increase))


def _blocks(inputs: Inputs[FoodwebSettings], web: WebArrays) -> list[VulnerabilityBlock]:
    settings, eats, groups = (
        inputs.settings.fit,
        web.diet.sum(axis=0) > 0,
        GroupIndex("group", web.names),
    )

    def predators(key: str, names: list[str]) -> list[int]:
        if names == [ALL] and groups.position(ALL) < 0:
            return [int(each) for each in np.flatnonzero(eats)]
        for name in names:
            if (at := groups.position(name)) < 0 or not eats[at]:
                message = groups.unknown(name) if at < 0 else f"{name} eats no group of the web."
                raise InputError.at(inputs.at(f"fit.{key}"), message)
        return list(dict.fromkeys(map(groups.position, names)))

    fixed = predators("fixed", settings.fixed)
    chosen = [
        at for at in predators("vulnerabilities", settings.vulnerabilities) if at not in fixed
    ]
    if not settings.by_link:
        return list(map(VulnerabilityBlock, chosen))
    return [
        VulnerabilityBlock(at, int(prey))
        for at in chosen
        for prey in np.flatnonzero(web.diet[:, at])
    ]


def _check_fit(inputs: Inputs[FoodwebSettings], request: WebRequest) -> None:
    plan, settings = request.plan, inputs.settings.fit
    if not request.fits:
        if (keys := settings.model_fields_set) and not keys & {"vulnerabilities", "anomalies"}:
            message = f"has {listing(sorted(keys))}, but no vulnerabilities or anomalies to fit."
            raise InputError.at(inputs.at("fit"), message)
        return
    if request.knots and not plan.entered.producer.any():
        raise InputError.at(inputs.at("fit.anomalies"), "needs a producer in the web.")
    if request.knots > len(plan.years) or request.knots == 1:
        message = f"needs from 2 knots to one a year, and the run has {len(plan.years)} years."
        raise InputError.at(inputs.at("fit.anomalies"), message)
    seen = WebFitProblem(
        plan.balance, plan.conditions, with_invaders(request, plan).observed
    ).observations
    count = 1 if settings.stepwise else len(request.blocks) + max(request.knots - 1, 0)
    if seen <= count + 1:
        advice = "Fit fewer, or use fit.stepwise." if seen else "Give the table observations."
        message = f"{counted(seen, 'observation')} cannot determine {counted(count, 'parameter')}."
        raise InputError.at(inputs.at("fit"), f"{message} {advice}")
