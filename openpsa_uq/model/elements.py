"""The named parts of a model. All are immutable; where one came from takes no part in equality."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from openpsa_uq.model.expressions.distributions import Distribution
from openpsa_uq.model.expressions.expression import Expression
from openpsa_uq.model.logic import Logic


@dataclass(frozen=True, kw_only=True, slots=True)
class Element:
    description: str = ""
    attributes: tuple[tuple[str, str], ...] = ()
    place: str = field(default="", compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Parameter(Element):
    """A number that expressions refer to. All uncertainty lives here.

    Parameters of one `correlation` group take the same quantile of their distributions in every sample.
    Times are in hours and rates per hour; the frequency of an event is per year. `unit` is a label only.
    """

    name: str
    value: Expression | Distribution
    unit: str = ""
    correlation: str = ""
    group: str = ""


@dataclass(frozen=True, slots=True)
class Component:
    """How an event's expression was built from its parameters `NAME.<field>`; see `components`."""

    model: str
    linear: bool = False
    ccf_group: str = ""
    device_type: str = ""  # "A" or "B" of IEC 61508-2, or "" when not given
    systematic_capability: int = 0  # SC 1 to 4 of IEC 61508, or 0 when not given


@dataclass(frozen=True, slots=True)
class BasicEvent(Element):
    """`value` is a probability, or with `frequency` a number per year; None until some input gives it."""

    name: str
    value: Expression | None = None
    frequency: bool = False
    group: str = ""
    component: Component | None = None


@dataclass(frozen=True, slots=True)
class HouseEvent(Element):
    name: str
    state: bool = False


@dataclass(frozen=True, slots=True)
class Gate(Element):
    """A gate is a target when no other gate uses it, or when `top` is True; never when `top` is False."""

    name: str
    logic: Logic
    fault_tree: str = ""
    top: bool | None = None


@dataclass(frozen=True, slots=True)
class Path:
    """One way through an event tree: all `failures` occur and no `successes` do; times `weight`.

    A success is given by the logic of its failure. `flags` fix gates or events, by name, along this path.
    """

    failures: tuple[Logic, ...] = ()
    successes: tuple[Logic, ...] = ()
    weight: Expression = 1.0
    flags: tuple[tuple[str, bool], ...] = ()


@dataclass(frozen=True, slots=True)
class Sequence(Element):
    """The sum of its paths, times the basic event `initiator` if it has one. Named `EVENT-TREE:SEQUENCE`.

    With `delete_term`, `auto` solves it as SAPHIRE does: the cut sets of the failures, less those that
    also fail a success, by the min-cut upper bound. A sequence known by its cut sets alone has no paths.
    """

    name: str
    paths: tuple[Path, ...] = ()
    initiator: str = ""
    delete_term: bool = False
    flag_set: str = ""  # of Model.flag_sets; lowering adds its settings to the flags of each path


@dataclass(frozen=True, slots=True)
class EndState(Element):
    """The sum of its sequences. Where all are solved by delete term, the minimal cut sets of their union."""

    name: str
    sequences: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Substitution(Element):
    """MEF's (hypothesis, source, target). Without a source it is the constraint hypothesis ⇒ target."""

    name: str
    hypothesis: Logic
    source: tuple[str, ...]
    target: str | bool
    kind: str = ""


class Target(NamedTuple):
    """What can be quantified. `kind` is gate, sequence, end-state or total."""

    kind: str
    name: str


TOTAL = Target("total", "total")


@dataclass(frozen=True, slots=True)
class CutSetList(Element):
    """Stored cut sets. A literal is a basic or house event's name, after a `/` when complemented.

    The empty cut set is certain. The list of a sequence leaves out its initiator; any other list may hold
    one frequency event per cut set.
    """

    cut_sets: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, slots=True)
class Requirement(Element):
    """What the target `name` must meet: at most `limit` (a probability, or a frequency per year), a `sil`, or both.

    Where `demand` is "high", the SIL is one of PFH, and `pfh` may be a further limit on it, per hour.
    """

    name: str
    limit: float | None = None
    sil: int | None = None
    demand: str = ""
    pfh: float | None = None


class Observation(NamedTuple):
    """One row of a record: `failures` in `extent` hours or demands, at a `source` such as a plant, in a `year`."""

    failures: int
    extent: float
    source: str = ""
    year: float | None = None


@dataclass(frozen=True, slots=True)
class FailureRecord(Element):
    """`failures` in `exposure` hours (all units together) or in `demands`, with an optional generic prior."""

    name: str
    failures: int
    exposure: float | None = None
    demands: int | None = None
    failure_terminated: bool = False
    prior: Distribution | None = None
    observations: tuple[Observation, ...] = ()  # the rows that it sums; none for one plain row
