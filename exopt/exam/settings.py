"""What a teacher sets: the keys of an exam file, which the key then freezes."""

import datetime
import re
from fractions import Fraction
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    StrictBool,
    StrictInt,
    ValidationInfo,
    field_validator,
    model_validator,
)

from exopt.core.tolerance import DEFAULT_TOLERANCE, Tolerance

MANUAL = "manual"
MAX_EXERCISES = 100
MAX_TEXT = 50_000

_NUMBER = re.compile(r"[+-]?(\d{1,200}([.,]\d{1,200})?|\d{1,200}/0*[1-9]\d{0,200})")


def read_number(value: object) -> Fraction:
    """`2`, `2.5`, `"2,5"`, `"5/2"` or `"250 %"`, exactly."""
    if isinstance(value, Fraction):
        return value
    text = "".join(str(value).replace("−", "-").split())
    if not _NUMBER.fullmatch(text.removesuffix("%")):
        raise ValueError('must be a number, such as 2, 0.5 or "1/3"')
    number = Fraction(text.removesuffix("%").replace(",", "."))
    return number / 100 if text.endswith("%") else number


def _within(low: int, high: int, *, above: bool = False) -> AfterValidator:
    def check(value: Fraction) -> Fraction:
        if not low <= value <= high or (above and value == low):
            raise ValueError(f"must be {'above' if above else 'at least'} {low} and at most {high}")
        return value

    return AfterValidator(check)


def _one_or_more(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _printed_date(value: object) -> object:
    return f"{value:%d/%m/%Y}" if isinstance(value, datetime.date) else value


def _lines(value: object) -> object:
    """A list of instructions is a Markdown list."""
    if isinstance(value, list) and all(isinstance(line, str) for line in value):
        return "\n".join(f"- {line}" for line in value)
    return value


def read_moment(value: object, zone: ZoneInfo) -> datetime.datetime:
    """A moment with its offset; one written without is in `zone`."""
    if isinstance(value, str) and re.match(r"\d{4}-\d\d-\d\d.\d\d:\d\d", value):
        value = datetime.datetime.fromisoformat(value)
    if not isinstance(value, datetime.datetime) or not 1971 <= value.year <= 2999:
        raise ValueError("must be a date with its time, such as 2027-01-15T18:00:00")
    return value if value.tzinfo else value.replace(tzinfo=zone)


def _time_zone(value: str) -> str:
    try:
        ZoneInfo(value)
    except (LookupError, ValueError, OSError):
        raise ValueError('must name a time zone, such as "Europe/Paris"') from None
    return value


def _identifier(value: str) -> str:
    if not re.fullmatch(r"[^\W_][\w-]{0,39}", value):
        raise ValueError('must be a short name of letters, digits, - and _, such as "ex1"')
    return value


def _address(value: str) -> str:
    if not re.fullmatch(r"https?://[^\s/?#]+[^\s?#]*", value):
        raise ValueError('must be a web address, such as "https://exopt.example.org"')
    return value.rstrip("/")


Number = Annotated[Fraction, PlainValidator(read_number), PlainSerializer(str)]
Positive = Annotated[Number, _within(0, 10_000, above=True)]
NonNegative = Annotated[Number, _within(0, 10_000)]
Line = Annotated[str, Field(max_length=300)]
Prose = Annotated[str, Field(max_length=MAX_TEXT)]
Names = Annotated[tuple[str, ...], BeforeValidator(_one_or_more)]
Release = Literal["submission", "deadline", "never"]


class Table(BaseModel):
    """A TOML table: a key that it does not know is a misspelling."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class ToleranceRule(Table):
    exact: StrictBool = False
    decimals: Annotated[StrictInt, Field(ge=0, le=30)] | None = None
    significant: Annotated[StrictInt, Field(ge=1, le=30)] | None = None
    absolute: NonNegative | None = None
    relative: NonNegative | None = None
    reduced: StrictBool = False

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if self.exact and self._has_margin:
            raise ValueError("cannot be exact and allow a margin too; keep one of the two")
        if self.relative is not None and self.relative >= 1:
            raise ValueError('needs a relative margin under 1; for one per cent write "1%" or 0.01')
        return self

    @property
    def _has_margin(self) -> bool:
        margins = (self.decimals, self.significant, self.absolute, self.relative)
        return any(margin is not None for margin in margins)

    def tolerance(self) -> Tolerance:
        decimals = self.decimals if self.exact or self._has_margin else DEFAULT_TOLERANCE.decimals
        return Tolerance(decimals, self.significant, self.absolute, self.relative, self.reduced)


class Rounding(Table):
    step: Positive = Fraction(1, 100)
    direction: Literal["nearest", "up", "down"] = "nearest"

    @model_validator(mode="before")
    @classmethod
    def _step_alone(cls, value: object) -> object:
        return value if isinstance(value, dict | Rounding) else {"step": value}

    def apply(self, mark: Fraction) -> Fraction:
        """A mark half-way between two steps goes up."""
        steps = mark / self.step
        rounded = {"nearest": (2 * steps + 1) // 2, "up": -(-steps // 1), "down": steps // 1}
        return rounded[self.direction] * self.step


class Site(Table):
    url: Annotated[Line, AfterValidator(_address)] | None = None
    id: Annotated[str, AfterValidator(_identifier)] | None = None
    timezone: Annotated[Line, AfterValidator(_time_zone)] = "Europe/Paris"
    opens: datetime.datetime | None = None
    deadline: datetime.datetime | None = None
    closes: datetime.datetime | None = None  # the last moment at which late work is taken
    attempts: Annotated[StrictInt, Field(ge=1, le=100)] = 1
    feedback: Release = "submission"
    corrige: Release | None = None  # at the deadline if there is one, or else on submission

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @field_validator("opens", "deadline", "closes", mode="before")
    @classmethod
    def _in_zone(cls, value: object, info: ValidationInfo) -> datetime.datetime | None:
        zone = ZoneInfo(info.data.get("timezone", "UTC"))
        return None if value is None else read_moment(value, zone)

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        moments = [moment for moment in (self.opens, self.deadline, self.closes) if moment]
        if moments != sorted(moments) or (self.opens and self.opens == self.deadline):
            raise ValueError("must have opens, deadline and closes in that order in time")
        if not self.deadline and (self.closes or "deadline" in (self.feedback, self.corrige)):
            raise ValueError("needs a deadline; add one, such as deadline = 2027-01-15T18:00:00")
        return self


class Exam(Table):
    """The keys above the first `[[exercise]]`."""

    title: Line = ""
    seed: StrictInt | Annotated[str, Field(min_length=1, max_length=300)]
    institution: Line = ""
    course: Line = ""
    date: Annotated[Line, BeforeValidator(_printed_date)] = ""
    duration: Line = ""
    instructions: Annotated[Prose, BeforeValidator(_lines)] = ""
    anonymous: StrictBool = False
    grids: StrictBool = False
    notation: str | dict[str, str] = "tableau"
    tolerance: ToleranceRule = ToleranceRule()
    out_of: Positive = Fraction(20)
    carried: Annotated[Number, _within(0, 1)] = Fraction(1)
    rounding: Rounding = Rounding()
    late_penalty: NonNegative = Fraction(0)  # marks per day begun
    site: Site = Site()


class Plan(Table):
    """One `[[exercise]]`. In a key, what it inherits and its defaults are filled in."""

    id: Annotated[str, AfterValidator(_identifier)]
    family: str = ""
    parts: Names = ()
    points: Positive
    title: Line = ""
    level: StrictInt = 1
    case: Names = ()
    pivot_rule: str = "dantzig"
    options: dict[str, Any] = {}
    notation: str | dict[str, str] | None = None
    problem: str | dict[str, Any] | None = None
    problem_file: str | None = None
    statement: Prose | None = None
    solution: Prose | None = None
    recall: StrictBool = False
    grids: StrictBool | None = None
    questions: Names | None = None
    weights: dict[str, NonNegative] = {}
    tolerance: ToleranceRule | None = None
    question_tolerance: dict[str, ToleranceRule] = {}

    @property
    def is_drawn(self) -> bool:
        return self.family != MANUAL and self.problem is None

    def changes_from(self, earlier: "Plan") -> list[str]:
        """The keys whose new value would give the students other problems."""
        keys = ["family", "parts", "problem"]
        if self.is_drawn and earlier.is_drawn and self.family == earlier.family:
            keys += ["level", "case", "pivot_rule", "options"]
        return [key for key in keys if getattr(self, key) != getattr(earlier, key)]
