"""One Ecosim scenario: behaviour, vulnerabilities, and the shapes that force or mediate."""

import math
from typing import NamedTuple

import numpy as np

from piscivore.errors import InputError
from piscivore.formats.conversion import Conversion, distinct_names
from piscivore.formats.ewe.database import Database, Row, by_id
from piscivore.formats.ewe.ecopath import Names
from piscivore.formats.ewe.monthly import pad_months, whole_years
from piscivore.numerics.arrays import Array

_CURVE_POINTS = 1200
_SETTINGS = {
    "free_nutrient_share": "NutBaseFreeProp",
    "min_feeding_time": "ForagingTimeLowerLimit",
    "fast_group_damping": "sorwt",
}
_BEHAVIOUR = {
    "max_relative_pb": "Pbmaxs",
    "max_relative_qb": "CmCo",
    "max_feeding_time": "FtimeMax",
    "feeding_time_rate": "FtimeAdjust",
    "feeding_mortality_share": "MoPred",
    "risk_response": "RiskTime",
    "switching_power": "SwitchPower",
    "max_relative_catchability": "QmQo",
    "additive_predation_share": "AdditivePredMort",
}
_ON_LINKS: dict[float, list[str]] = {
    1: ["search_rate"],
    2: ["vulnerability"],
    3: ["arena_area"],
    4: ["vulnerability", "arena_area"],
}
_NOT_SIMULATED = {
    "EcosimScenarioCapacityDrivers": "environmental responses",
    "EcosimScenarioLandingsShape": "price elasticity",
}


class ForcingKey(NamedTuple):
    driver: str
    target: str = ""
    prey: str = ""


class EcosimScenario:
    """Adds a scenario's tables, except `forcing`, which a dataset may still change."""

    def __init__(self, conversion: Conversion, database: Database, names: Names, row: Row) -> None:
        self.conversion, self.database, self.names, self.row = conversion, database, names, row
        self.forcing: dict[ForcingKey, Array] = {}
        self.groups = {
            each.number("GroupID"): each.among("EcopathGroupID", names.groups)
            for each in self._own("EcosimScenarioGroup")
        }
        self.shapes = {
            **by_id(database.rows("EcosimShapeTime"), "ShapeID"),
            **by_id(database.rows("EcosimShapeEggProd"), "ShapeID"),
        }
        self.curves = by_id(database.rows("EcosimShapeMediation"), "ShapeID")
        titles = distinct_names((each.text("Title") for each in self.curves.values()), "curve")
        self.titles = dict(zip(self.curves, titles, strict=True))
        self._add_parameters()
        self._add_effort()
        self._add_recruitment()
        for each in self._own("EcosimScenarioPredPreyShape"):
            self._apply_shape(each)
        if row.number("NutForcingShapeID", 0) > 0:
            self._force(ForcingKey("nutrients"), self._shape(row, "NutForcingShapeID"))
        for table, what in _NOT_SIMULATED.items():
            if self._own(table):
                conversion.warn(
                    f"the scenario has {what} ({table}), which piscivore does not simulate."
                )
        if row.number("UseVarPQ", 0):
            conversion.warn("the scenario has a variable P/Q (UseVarPQ), which is not simulated.")

    def _own(self, table: str, **wanted: float) -> list[Row]:
        return self.database.rows(table, "", ScenarioID=self.row.number("ScenarioID"), **wanted)

    def _add_parameters(self) -> None:
        conversion = self.conversion
        for ours, theirs in _SETTINGS.items():
            if not math.isnan(value := self.row.number(theirs)):
                conversion.keys[ours] = max(value, 0.1) if ours == "free_nutrient_share" else value
        for row in self._own("EcosimScenarioGroup"):
            cells = {ours: row.number(theirs) for ours, theirs in _BEHAVIOUR.items()}
            # Nothing can be at most 0 times its base value, so there a 0 stands for the default.
            cells |= {k: math.nan for k, v in cells.items() if k.startswith("max") and v == 0}
            conversion.add("behaviour", group=row.among("GroupID", self.groups), **cells)
        links = {(each["predator"], each["prey"]) for each in conversion.rows["diet"]}
        for row in self._own("EcosimScenarioForcingMatrix"):
            predator, prey = (self.groups.get(row.number(each)) for each in ("PredID", "PreyID"))
            if (predator, prey) in links and (value := row.number("vulnerability", 2)) != 2:
                conversion.add("vulnerabilities", predator=predator, prey=prey, vulnerability=value)

    def _add_effort(self) -> None:
        shapes = by_id(self.database.rows("EcosimShapeFishRate"), "ShapeID")
        for row in self._own("EcosimScenarioFleet"):
            shape = shapes.get(row.number("FishRateShapeID"))
            if shape and ((values := shape.numbers("zScale")) != 1).any():
                forcing_key = ForcingKey("effort", row.among("EcopathFleetID", self.names.fleets))
                self.forcing[forcing_key] = pad_months(values, whole_years(len(values)), 1.0)

    def _add_recruitment(self) -> None:
        for row in self.database.rows("EcosimStanzaShape"):
            species = row.among("StanzaID", self.names.species)
            if row.number("HatchCodeShapeID", 0) > 0:
                self._force(ForcingKey("hatchery", species), self._shape(row, "HatchCodeShapeID"))
            if (shape := row.number("EggprodShapeID", 0)) > 0:
                eggs, about = self._shape(row, "EggprodShapeID"), self._about(shape)
                if about and about.number("IsSeasonal", 0) and eggs[:12].any():
                    eggs = eggs / eggs[:12].mean()
                self._force(ForcingKey("eggs", species), eggs)

    def _about(self, shape: float) -> Row | None:
        return next(iter(self.database.rows("EcosimShape", ShapeID=shape)), None)

    def _shape(self, row: Row, column: str) -> Array:
        values = row.among(column, self.shapes).numbers("zScale")
        return pad_months(values, whole_years(len(values)))

    def _force(self, forcing_key: ForcingKey, values: Array) -> None:
        """Several shapes on one target multiply."""
        before = self.forcing.get(forcing_key, np.ones(1))
        months = max(len(before), len(values))
        self.forcing[forcing_key] = pad_months(before, months) * pad_months(values, months)

    def _forcing_keys(self, predator: str, prey: str, kind: float) -> list[ForcingKey]:
        own, diet = self.names.types[predator], self.conversion.rows["diet"]
        if predator == prey and kind == 8 and own != "detritus":
            return [ForcingKey("other_mortality", predator)]
        if predator == prey and own != "consumer":
            return [ForcingKey("production", predator)] if kind in (1, 6, 7) else []
        eats = any(each["predator"] == predator and each["prey"] == prey for each in diet)
        return [ForcingKey(driver, predator, prey) for driver in _ON_LINKS.get(kind, []) if eats]

    def _apply_shape(self, row: Row) -> None:
        predator, prey = row.among("PredID", self.groups), row.among("PreyID", self.groups)
        kind, shape = row.number("FunctionType", 1), row.number("ShapeID")
        if not (forcing_keys := self._forcing_keys(predator, prey, kind)):
            pair = predator if predator == prey else f"{predator} eating {prey}"
            self.conversion.warn(
                f"a shape of type {kind:g} on {pair} acts on nothing, and is left out."
            )
        for forcing_key in forcing_keys:
            if shape in self.curves:
                self._mediate(shape, forcing_key)
            else:
                values = self._shape(row, "ShapeID")
                self._force(forcing_key, _without_zeros(values) if kind == 8 else values)

    def _mediate(self, shape: float, forcing_key: ForcingKey) -> None:
        row, name, conversion = self.curves[shape], self.titles[shape], self.conversion
        weights = [
            {column: each.among(key, known), "weight": each.number("MedWeights")}
            for column, key, known in (
                ("group", "GroupID", self.groups),
                ("fleet", "FleetID", self.names.fleets),
            )
            for each in self._own(f"EcosimScenarioShapeMedWeights{column.title()}", ShapeID=shape)
            if each.number("MedWeights", 0) > 0
        ]
        if not weights:
            conversion.warn(f"mediation curve {name} has no mediators, so it does nothing.")
            return
        if not any(each["curve"] == name for each in conversion.rows["mediation"]):
            base = row.whole("IMedBase", _CURVE_POINTS // 3, 1, _CURVE_POINTS)
            values = pad_months(row.numbers("zScale"), _CURVE_POINTS, 1.0)
            if values[base - 1] <= 0:
                raise InputError.at(row.at("zScale"), "the curve must be above 0 at its base.")
            for point, value in enumerate(values.tolist(), 1):
                conversion.add("curves", curve=name, level=point / base, value=value)
            for each in weights:
                conversion.add("mediators", curve=name, **each)
        conversion.add("mediation", curve=name, **forcing_key._asdict())


def _without_zeros(values: Array) -> Array:
    """EwE skips a 0 in a shape on other mortality."""
    return np.where(values == 0, 1.0, values)
