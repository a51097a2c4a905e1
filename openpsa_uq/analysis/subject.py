"""What every method is given: one target of a study, and what earlier methods found about it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from openpsa_uq.analysis.options import Options
from openpsa_uq.analysis.study import Study
from openpsa_uq.analysis.time_average.average import Response
from openpsa_uq.findings import Finding
from openpsa_uq.model.elements import Target
from openpsa_uq.results.section import Section

T = TypeVar("T")
Later = Callable[[], Section | None]  # a section that waits for tasks which are still running


@dataclass
class Subject:
    """The target under analysis."""

    study: Study
    target: Target
    options: Options  # those of the study; without the limit, where it does not apply to this target
    main_targets: Sequence[Target]  # all that get the analyses, the leading one first
    shared: dict[Callable[[Subject], Any], Any]  # one dictionary for all subjects of a run; see `once`
    sections: dict[str, Any] = field(default_factory=dict)  # of the methods that have run, by their names
    findings: list[Finding] = field(default_factory=list)  # without a place; the target's name becomes it
    running: ExitStack = field(default_factory=ExitStack)  # the tasks that its methods have started
    _own: dict[Callable[[Subject], Any], Any] = field(default_factory=dict, init=False)

    @property
    def function(self) -> Response:
        return self.study.function(self.target)

    @cached_property
    def is_main(self) -> bool:
        return self.target in self.main_targets

    @property
    def is_minor(self) -> bool:
        """Whether it is one of a plant's many targets: it neither leads nor was named."""
        follows = self.target != self.main_targets[0] and not self.options.targets
        return follows and bool(self.study.compiler.model.sequences)

    def once(self, compute: Callable[[Subject], T]) -> T:
        """What `compute` gave the first subject that asked. It serves work that all targets share."""
        if compute not in self.shared:
            self.shared[compute] = compute(self)
        result: T = self.shared[compute]
        return result

    def own(self, compute: Callable[[Subject], T]) -> T:
        """What `compute` gives for this subject. It serves work that the methods of one target share."""
        if compute not in self._own:
            self._own[compute] = compute(self)
        result: T = self._own[compute]
        return result
