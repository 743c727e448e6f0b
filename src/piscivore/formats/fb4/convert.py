"""Turns an FB4 design, with the files beside it, into an energetics study."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from piscivore.energetics.species import SPECIES_TABLE
from piscivore.errors import Findings, InputError, Place, quoted
from piscivore.formats.converted import Converted
from piscivore.formats.fb4.design import Fb4Design, Notes
from piscivore.formats.fb4.library import Entry, Library
from piscivore.numerics.arrays import Array, Indices, Mask
from piscivore.tables.checks import check_values
from piscivore.tables.dates import LAST_DAY_NUMBER
from piscivore.tables.files import found_in, with_slashes
from piscivore.tables.names import fold_name
from piscivore.tables.reader import read_table
from piscivore.tables.schema import Schema
from piscivore.tables.table import ORIGIN, ROW, Table, categorical
from piscivore.tables.units import fold_header

SPECIES_FILE = "Parameters_official.csv"
# Each fit.to, and the column of our runs table that its value goes to, with a divisor.
_TARGETS = {
    "Weight": ("end_weight_g", 1),
    "Consumption": ("consumption_g", 1),
    "p-value": ("p", 1),
    "Ration": ("ration_g_per_g_d", 100),
    "Ration_prey": ("ration_g_per_d", 1),
}
# FB4 fixes the chemistry of its third contaminant form to that of pentachlorobenzene.
_CHEMISTRY = {"log_kow": 5.17, "dissolved_mg_per_l": 9.3e-6, "oxygen_saturation": 0.85}


def convert(path: Path, schemas: Mapping[str, Schema]) -> Converted:
    design, findings = Fb4Design(path), Findings()
    species_path = found_in(path.parent, SPECIES_FILE)
    species = read_table(species_path, Place(SPECIES_FILE), SPECIES_TABLE, findings)
    species, of_run = _species(design, species)
    columns = _columns(design)
    library = Library(path.parent, schemas)
    columns |= _series(design, library, _needs(design, species, of_run, columns), columns)
    columns["species"] = categorical([*species["species"], "unknown"], of_run)

    failed = design.problems.codes > 0
    for name in ("first_day", "last_day"):
        columns[name] = np.nan_to_num(columns[name], nan=1)
    for name, notes in (("problem", design.problems), ("caution", design.cautions)):
        columns |= {name: notes.column()} if notes.codes.any() else {}
    for name, values in columns.items():
        # Most columns of a long design hold one value throughout.
        if isinstance(values, np.ndarray) and (values == values[0]).all():
            columns[name] = np.broadcast_to(values[0], len(values))
    columns |= {ROW: (design.rows + 1).astype(np.int32), ORIGIN: np.zeros(len(design), np.int32)}
    runs = Table(schemas["runs"], columns, (design.reading,))
    if failed.all():
        for rows in list(runs.groups("problem"))[:30]:
            findings.error(runs.place(rows), f"{runs['problem'][rows[0]].rstrip('.')}.")
        findings.stop_on_errors()

    keys: dict[str, Any] = {"analysis": "energetics", "title": path.stem, "fb4": True}
    if (columns.get("contaminant_form", np.zeros(1)) == 3).any():
        keys["contaminant"] = _CHEMISTRY
    used = species.take(np.unique(of_run[of_run >= 0]))
    tables, unlikely = {"runs": runs, "species": used, **dict(library.tables())}, Findings()
    for table in tables.values():
        check_values(table, unlikely)
    findings.warnings += unlikely.warnings
    design.check_names(findings)
    return Converted(keys, tables, findings)


def _species(design: Fb4Design, table: Table) -> tuple[Table, Indices]:
    """The table with a distinct name for each row, and each run's row in it."""
    if len(gaps := np.flatnonzero(np.diff(table[ROW], prepend=1) > 1)):
        message = "has a spare row above it, which Species_Num may or may not count. Remove that."
        raise InputError.at(table.place(gaps[:1]), message)
    names = [" ".join(name.split()) for name in table["species"]]
    counts = Counter(map(fold_name, names))
    distinct = [
        name if counts[fold_name(name)] == 1 else f"{name} ({n})" for n, name in enumerate(names, 1)
    ]
    expected = f"a row of {SPECIES_FILE}, from 1 to {len(table)}"
    numbers = design.numbers(
        "Species_Num", expected, lambda x: np.isin(x, np.arange(len(table)) + 1)
    )
    of_run, said = np.nan_to_num(numbers).astype(np.int32) - 1, design.texts("Species_txt")
    for runs in _group_positions(of_run, said.codes):
        row, text = of_run[runs[0]], said[runs[0]]
        if row >= 0 and text and fold_header(text) != fold_header(names[row]):
            design.cautions.add(
                runs,
                f"Species_txt says {quoted(text)}, but Species_Num {row + 1} is "
                f"{quoted(names[row])}. The number is used, as in FB4 (Q13).",
            )
    return table.with_columns(species=categorical(distinct)), of_run


def _columns(design: Fb4Design) -> dict[str, Any]:
    def is_day(values: Array) -> Mask:
        found: Mask = (values >= 0) & (values <= LAST_DAY_NUMBER) & (values == np.floor(values))
        return found

    def weighs(values: Array) -> Mask:
        return (values > 0) & (values <= 1e9)

    columns: dict[str, Any] = {
        "name": design.texts("Run_Name"),
        "first_day": design.numbers("First_day", "a day number", is_day),
        "last_day": design.numbers("Last_day", "a day number", is_day),
        "start_weight_g": design.numbers("Initial_W", "grams, or NA", weighs, may_be_empty=True),
    }
    design.problems.put(columns["last_day"] < columns["first_day"], "Last_day is before First_day")
    options = {fold_header(name): at for at, name in enumerate(_TARGETS)}
    modes = design.choices("fit.to", options, ", ".join(_TARGETS))
    for at, (name, divisor) in enumerate(_TARGETS.values()):
        if (modes == at).any():
            usable = weighs if at < 2 else lambda x: (x >= 0) & (x <= (100 if at == 2 else 1e9))  # noqa: B023
            expected = "grams, above 0" if at < 2 else "a p or a ration, not below 0"
            columns[name] = design.numbers("fit.to.value", expected, usable, modes == at) / divisor

    number = design.numbers(
        "N_indiv", "a number of fish, or NA", lambda x: x >= 0, may_be_empty=True
    )
    unnumbered = np.isnan(number) & ((np.arange(len(design)) == 0) | ("N_indiv" not in design))
    columns["number"] = np.where(unnumbered, 1.0, number)
    columns["follows"] = 1.0 * (np.isnan(columns["start_weight_g"]) | np.isnan(columns["number"]))
    columns["oxycalorific_j_per_g"] = design.numbers(
        "Oxycal", "J per g of oxygen", lambda x: x > 0, may_be_empty=True
    )
    return columns | _optional_columns(design)


def _optional_columns(design: Fb4Design) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    if (regulates := design.flags("Use_Thermoregulation")).any():
        columns["preferred_temperature_c"] = design.numbers(
            "Thermoregulation_Temp",
            "a temperature in °C",
            lambda x: (x >= -5) & (x <= 60),
            regulates,
        )
    if (traced := design.flags("calc.contaminant")).any():
        form = design.numbers("contam_eq", "1, 2 or 3", lambda x: np.isin(x, (1, 2, 3)), traced)
        start = design.numbers(
            "Init_pred_conc", "µg/g", lambda x: x >= 0, traced, may_be_empty=True
        )
        columns |= {"contaminant_form": form, "start_contaminant_ug_per_g": start}
        design.cautions.add(form == 3, "FB4 clears this contaminant 1,000 times too slowly (Q6).")
    if (daily := design.flags("Save_Daily_Output")).any():
        files = design.texts("Daily_Output_File")
        names = [re.sub(r".*/", "", with_slashes(name)) for name in files.categories]
        columns["daily"] = 1.0 * daily
        columns["daily_file"] = categorical([*names, ""], np.where(daily, files.codes, -1))
    return columns


def _needs(
    design: Fb4Design, species: Table, of_run: Indices, columns: dict[str, Any]
) -> list[tuple[str, str, Mask]]:
    """Each of our tables, the design's column that names its file, and the runs that read it."""
    every, nutrients = np.ones(len(design), bool), design.flags("calc.nut")
    form = columns.get("contaminant_form", np.zeros(len(design)))
    if nutrients.any():
        message = "Nutrient figures are sums over the run. FB4's log has the last day's (Q14)."
        design.cautions.add(nutrients, message)
    needs = [
        ("diet", "Diet_File", every),
        ("temperature", "T_File", every),
        ("prey_energy", "Prey_E_File", every),
        ("indigestible", "Indigest_Prey_File", species.numbers("EGEQ")[of_run] == 3),
        ("predator_energy", "Pred_E_File", species.numbers("PREDEDEQ")[of_run] == 1),
        ("mortality", "Mort_File", design.flags("calc.pop_mort")),
        ("spawning", "Reprod_File", design.flags("calc.spawn")),
        ("prey_contaminant", "Contam_Prey_C_File", form > 0),
        ("contaminant_assimilation", "Contam_TE_File", form == 1),
        ("contaminant_assimilation", "Contam_assim_File", form > 1),
    ]
    for nutrient, short in (("nitrogen", "Nit"), ("phosphorus", "Phos")):
        needs.append((f"prey_{nutrient}", f"{short}_Co_Prey_File", nutrients))
        needs.append((f"{nutrient}_assimilation", f"{short}_Ae_File", nutrients))
        needs.append((f"predator_{nutrient}", f"{short}_Co_Pred_File", nutrients))
    return needs


def _series(
    design: Fb4Design, library: Library, needs: list[tuple[str, str, Mask]], columns: dict[str, Any]
) -> dict[str, Any]:
    chosen: defaultdict[str, Notes] = defaultdict(lambda: Notes(len(design)))
    diets, prey = np.zeros(len(design), np.int32), {(): 0}
    first, last = columns["first_day"], columns["last_day"]
    for table, column, needed in needs:
        files, lists = design.texts(column), list(prey)
        wanted = np.flatnonzero(needed & (design.problems.codes == 0))
        for runs in (wanted[each] for each in _group_positions(files.codes[wanted], diets[wanted])):
            if not (file := files[runs[0]]):
                design.problems.put(runs, f"{column} is empty, and this run needs that file")
                continue
            try:
                entry = library.entry(table, file, lists[diets[runs[0]]])
            except InputError as error:
                design.problems.put(runs, str(error.problems[0]))
                continue
            chosen[table].put(runs, entry.name)
            _check_entry(design, entry, runs, first[runs], last[runs])
            if table == "diet":
                labels: Any = tuple(piece.label for piece in entry.pieces)
                diets[runs] = prey.setdefault(labels, len(prey))
            elif table == "mortality":
                _check_mortality(design, entry, runs, first[runs], last[runs])
    return {f"{table}_series": notes.column() for table, notes in chosen.items()}


def _check_entry(design: Fb4Design, entry: Entry, runs: Indices, first: Array, last: Array) -> None:
    (start, end), place = entry.reach, entry.reading.place
    if (early := first < start).any():
        design.problems.put(runs[early], f"{place} starts on day {start:g}, after First_day")
    if (late := last > end).any():
        design.problems.put(runs[late], f"{place} ends on day {end:g}, before Last_day")
    for message in entry.cautions:
        design.cautions.add(runs, message)


def _check_mortality(
    design: Fb4Design, entry: Entry, runs: Indices, first: Array, last: Array
) -> None:
    cut, acting = np.zeros(len(runs), bool), np.zeros((2, LAST_DAY_NUMBER + 2), bool)
    for days, piece in zip(acting, entry.pieces, strict=False):
        deadly = piece.points.values > 0
        for start, end in zip(piece.first[deadly], piece.last[deadly], strict=True):
            cut |= (start <= last) & (end >= first) & ((start < first) | (end > last))
            days[int(start) + 1 : int(end) + 2] = True
    together = np.cumsum(acting.all(axis=0))
    design.cautions.add(
        runs[cut],
        "The run covers part of a stretch of mortality, and loses that part of its deaths. "
        "FB4 puts them all into the run (Q4).",
    )
    design.cautions.add(
        runs[together[last.astype(int) + 1] > together[first.astype(int)]],
        "Natural and fishing mortality act together. FB4 leaves slightly fewer survivors (Q5).",
    )


def _group_positions(*keys: Indices) -> list[Indices]:
    """Groups of the positions that agree in every key."""
    if not len(keys[0]):
        return []
    positions = pd.Series(keys[0]).groupby(list(keys), sort=False).indices
    return [np.asarray(group) for group in positions.values()]
