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


CoefficientOfVariation = Annotated[float, Field(gt=0), AfterValidator(_as_fraction)]


class Normal(Settings):
    mean: float | None = None
    sd: float | None = Field(None, gt=0)
    cv: CoefficientOfVariation | None = Field(
        None, description="The standard deviation over the mean."
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.sd is None) == (self.cv is None):
            raise ValueError("a normal has either sd or cv")
        return self


class Lognormal(Settings):
    cv: CoefficientOfVariation = Field(description="The standard deviation over the mean.")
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


class ReplicateRows(Settings):
    source: str | dict[str, Any] = Field(description="A file or a link, as under [tables].")
    column: str = Field("value", description="The header of the values.")
    where: dict[str, str | int] = Field({}, description="Only the rows with these cells.")


Distribution = Normal | Lognormal | Uniform | Triangular | Beta


class DistributionChoice(Settings):
    normal: Normal | None = None
    lognormal: Lognormal | None = None
    uniform: Uniform | None = None
    triangular: Triangular | None = None
    beta: Beta | None = None
    dirichlet: Dirichlet | None = None
    rows: ReplicateRows | None = None

    @model_validator(mode="after")
    def _single(self) -> Self:
        if sum(each is not None for _, each in self) != 1:
            raise ValueError(f"expected exactly one of {', '.join(type(self).model_fields)}")
        return self


class Uncertainty(Target):
    """A change whose factor, addition or new value is drawn from a distribution."""

    name: str = Field("", description="What the report calls it.")
    note: str = Field("", description="Where its size comes from.")
    each: list[str] = Field([], description="Columns whose values are drawn independently.")
    times: DistributionChoice | None = Field(None, description="That of a factor.")
    plus: DistributionChoice | None = Field(None, description="That of an addition.")
    to: DistributionChoice | None = Field(None, description="That of the new value.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.setting is None) == (self.table is None):
            raise ValueError("an uncertainty names either a setting or a table")
        self.require_one_effect("an uncertainty")
        if self.setting is not None and (self.column or self.where or self.each):
            raise ValueError("an uncertain setting has no column, where or each")
        if isinstance(self.distribution, Dirichlet):
            if self.to is None or self.table is None:
                raise ValueError("a dirichlet gives a table's shares, as to = { dirichlet = ... }")
        elif self.table is not None and self.column is None:
            raise ValueError('uncertain cells need a column, as in column = "number"')
        return self

    @property
    def distribution(self) -> Distribution | Dirichlet | ReplicateRows:
        distribution: Distribution | Dirichlet | ReplicateRows = next(
            v for _, v in getattr(self, self.effect) if v is not None
        )
        return distribution

    @property
    def is_absolute(self) -> bool:
        """Whether the drawn value is independent of the value that it replaces."""
        located = {"mean", "median", "low", "alpha", "source"} & self.distribution.model_fields_set
        return self.to is not None and bool(located)
