"""The report: one HTML file that needs nothing else."""

import datetime
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from piscivore.analyses.interface import BASELINE, Chart
from piscivore.models.wording import plain
from piscivore.report.figures import figure_of
from piscivore.report.inputs import describe_inputs, study_notes
from piscivore.study.changes import in_words
from piscivore.study.result import StudyResult
from piscivore.version import __version__


def templates(*folders: Path) -> Environment:
    """The report's templates, and those in other folders that use its parts."""
    environment = Environment(
        loader=FileSystemLoader([*folders, Path(__file__).parent]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"figure": figure_of, "plain": plain, "in_words": in_words}
    environment.tests["chart"] = lambda item: isinstance(item, Chart)
    return environment


def page_of(result: StudyResult, in_folder: bool = True) -> str:
    page = templates().get_template("page.html")
    return page.render(
        result=result,
        in_folder=in_folder,
        config=result.study.config,
        summary=result.summary,
        baseline=BASELINE,
        inputs=describe_inputs(result),
        assumed=study_notes(result),
        plotly=plotly_path().read_text("utf-8"),
        version=__version__,
        today=datetime.date.today().isoformat(),
    )


def plotly_path() -> Path:
    """Found in the package's folder, since importing the package takes far longer."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("plotly")
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"
