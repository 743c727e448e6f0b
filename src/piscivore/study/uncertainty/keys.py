"""What a study file may say under [[uncertainty]]."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from piscivore.models.interface import Settings
from piscivore.study.target import Target

_LARGEST_CV = 5


def _as_fraction(cv: float) -> float:
    if cv > _LARGEST_CV:
        raise ValueError(
            f"a cv is a fraction of at most {_LARGEST_CV}: write {cv:g}% as {cv / 100:g}"
        )
    return cv


Spread = Annotated[float, Field(gt=0), AfterValidator(_as_fraction)]


class Normal(Settings):
    mean: float | None = None
    sd: float | None = Field(None, gt=0)
    cv: Spread | None = Field(None, description="The standard deviation over the mean.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.sd is None) == (self.cv is None):
            raise ValueError("a normal has either sd or cv")
        return self


class Lognormal(Settings):
    cv: Spread = Field(description="The standard deviation over the mean.")
    mean: float | None = Field(None, gt=0)
    median: float | None = Field(None, gt=0)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.mean is not None and self.median is not None:
            raise ValueError("a lognormal has a mean or a median, not both")
        return self


class Uniform(Settings):
    low: float
    high: float

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if not self.low < self.high:
            raise ValueError("low must be below high")
        return self


class Triangular(Uniform):
    mode: float | None = None


class Beta(Settings):
    mean: float | None = Field(None, gt=0, lt=1)
    sd: float | None = Field(None, gt=0, lt=0.5)
    alpha: float | None = Field(None, gt=0)
    beta: float | None = Field(None, gt=0)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.model_fields_set not in ({"sd"}, {"mean", "sd"}, {"alpha", "beta"}):
            raise ValueError("a beta has sd and perhaps a mean, or else alpha and beta")
        return self


class Dirichlet(Settings):
    sample_size: float = Field(gt=0, description="As sure as a count of this many items.")
    over: str = Field("prey", description="The column whose rows share one whole.")


class Rows(Settings):
    source: str | dict[str, Any] = Field(description="A file or a link, as under [tables].")
    column: str = Field("value", description="The header of the values.")
    where: dict[str, str | int] = Field({}, description="Only the rows with these cells.")


Law = Normal | Lognormal | Uniform | Triangular | Beta


class Distribution(Settings):
    normal: Normal | None = None
    lognormal: Lognormal | None = None
    uniform: Uniform | None = None
    triangular: Triangular | None = None
    beta: Beta | None = None
    dirichlet: Dirichlet | None = None
    rows: Rows | None = None

    @model_validator(mode="after")
    def _single(self) -> Self:
        if sum(each is not None for _, each in self) != 1:
            raise ValueError(f"expected exactly one of {', '.join(type(self).model_fields)}")
        return self


class Uncertainty(Target):
    """A change whose number is drawn."""

    name: str = Field("", description="What the report calls it.")
    note: str = Field("", description="Where its size comes from.")
    each: list[str] = Field([], description="Columns whose values are drawn independently.")
    times: Distribution | None = Field(None, description="That of a factor.")
    plus: Distribution | None = Field(None, description="That of an addition.")
    to: Distribution | None = Field(None, description="That of the new value.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.setting is None) == (self.table is None):
            raise ValueError("an uncertainty names either a setting or a table")
        self.require_one_effect("an uncertainty")
        if self.setting is not None and (self.column or self.where or self.each):
            raise ValueError("an uncertain setting has no column, where or each")
        if isinstance(self.law, Dirichlet):
            if self.to is None or self.table is None:
                raise ValueError("a dirichlet gives a table's shares, as to = { dirichlet = ... }")
        elif self.table is not None and self.column is None:
            raise ValueError('uncertain cells need a column, as in column = "number"')
        return self

    @property
    def law(self) -> Law | Dirichlet | Rows:
        law: Law | Dirichlet | Rows = next(
            v for _, v in getattr(self, self.effect) if v is not None
        )
        return law

    @property
    def is_absolute(self) -> bool:
        """Whether a draw takes no account of the value that it replaces."""
        located = {"mean", "median", "low", "alpha", "source"} & self.law.model_fields_set
        return self.to is not None and bool(located)
