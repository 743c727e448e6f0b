"""Reading another program's food web from Python."""

import os
from pathlib import Path

from piscivore.errors import InputError, Place, listing, quoted
from piscivore.foodweb.api import FoodWeb
from piscivore.formats.suffixes import EWE_SUFFIXES, RPATH_ENDING
from piscivore.models.arguments import to_study_value
from piscivore.models.calling import issue_warnings
from piscivore.tables.files import found_in


def read_web(
    path: str | os.PathLike[str],
    *,
    scenario: int | None = None,
    dataset: int | str | os.PathLike[str] | None = None,
) -> FoodWeb:
    """Read a model of Ecopath with Ecosim (EwE) or of Rpath.

    A warning names each part of the model that is not simulated.

    Parameters
    ----------
    path : an EwE 6 model (`.ewemdb`, `.eweaccdb` or `.eiixml`), or Rpath's `NAME_model.csv`, with
        `NAME_diet.csv` and any stanza files beside it
    scenario : which of an EwE model's Ecosim scenarios to read, from 1; by default the first.
        0 is none, and then the web's `years` is 0 unless a dataset sets it.
    dataset : which of an EwE model's sets of time series to read, from 1, or the path of a
        time-series CSV; by default none. It sets the years.

    Returns
    -------
    A `FoodWeb`, for `piscivore.foodweb.balance` and `simulate`, which then give the results of
    `piscivore.run(path)`. Its `tables` and `settings` may be edited first.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> files = {
    ...     "Pond_model.csv": [
    ...         "Group,Type,Biomass,PB,QB,EE,ProdCons,BioAcc,Unassim,DetInput,Mud",
    ...         "Carp,0,2,1,10,NA,NA,0,0.2,NA,1",
    ...         "Weed,1,10,20,NA,NA,NA,0,0,NA,1",
    ...         "Mud,2,5,NA,NA,NA,NA,0,0,0,0",
    ...     ],
    ...     "Pond_diet.csv": ["Group,Carp,Weed", "Carp,NA,NA", "Weed,0.8,NA", "Mud,0.2,NA"],
    ... }
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     for name, lines in files.items():
    ...         _ = pathlib.Path(folder, name).write_text("\\n".join(lines))
    ...     web = read_web(pathlib.Path(folder, "Pond_model.csv"))
    >>> web.tables["diet"]
      predator  prey  share
    0     Carp  Weed    0.8
    1     Carp   Mud    0.2
    """
    # Imported here, so that a study of another kind does not wait for them.
    from piscivore.foodweb.ecosystem.schemas import SCHEMAS
    from piscivore.formats.ewe import convert as ewe
    from piscivore.formats.rpath import convert as rpath

    file, schemas = _model_file(path), {schema.name: schema for schema in SCHEMAS}
    chosen = to_study_value({"scenario": scenario, "dataset": dataset})
    if file.suffix.lower() in EWE_SUFFIXES:
        ewe.check_choice(chosen, "read_web", prefix="")
        converted = ewe.convert(file, schemas, ewe.EweChoice(**chosen, prefix=""))
    elif chosen:
        place = Place("read_web", key=next(iter(chosen)))
        raise InputError.at(place, "applies only to an EwE model, and this is Rpath's.")
    else:
        converted = rpath.convert(file, schemas)
    issue_warnings(list(dict.fromkeys(map(str, converted.findings.warnings))))
    settings = {k: v for k, v in converted.keys.items() if k not in ("analysis", "title")}
    return FoodWeb(converted.frames, settings)


def _model_file(path: object) -> Path:
    place = Place("read_web", key="path")
    if not isinstance(path, str | os.PathLike):
        raise InputError.at(place, f"is of type {type(path).__name__}, expected a file's path.")
    file = found_in(Path.cwd(), os.fspath(path))
    if not os.path.isfile(file):  # noqa: PTH113 - false, not an error, for odd names
        raise InputError.at(place, f"{quoted(os.fspath(path))} is not a file.")
    file = file.resolve()
    if not file.name.lower().endswith((*EWE_SUFFIXES, RPATH_ENDING)):
        message = (
            f"{quoted(file.name)} is not a model of EwE ({listing(EWE_SUFFIXES)}) or of Rpath "
            f"(NAME{RPATH_ENDING}). A CSV file of EwE's time series is given as dataset."
        )
        raise InputError.at(place, message)
    return file
