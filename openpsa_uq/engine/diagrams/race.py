"""Building one module in several variable orders at once, since none suits all logic."""

from __future__ import annotations

import math
from functools import partial

from openpsa_uq.engine.diagrams.bdd import Builder, Plan
from openpsa_uq.engine.logic.ordering import Module, Order, Orders
from openpsa_uq.engine.solver import Budget
from openpsa_uq.engine.workers import Workers
from openpsa_uq.errors import ResourceError

_ALONE = 25_000  # steps for the first order, before the others are worth computing
_PATIENCE = 6  # further orders enter whenever the steps have grown by this factor
_SHARES = (1.0, 0.6, 0.2)  # of a round's steps, for the leader and those behind it
_LADDER_SHARES = (0.6,) * 5
_STEPS_PER_SECOND = 2_000_000  # of the leader, on a large diagram
_ROUNDS_BACK, _GROWTH = 8, 6  # in so many rounds, the steps grow by this factor
_FEW_GATES = 30
_GAINING = 1.5  # gates in the later half of those rounds, over the earlier; gates of equal cost give 2.4


def _hopeless(module: Module, done: list[int], used: float) -> bool:
    """Whether, at the pace of the latest gates, those above them would take more than the steps that are left.

    The guess takes gates to get ever dearer, so it is made only where they have. `done` has the leader's gates
    after each round, and `used` is the share of the steps that is spent.
    """
    if used < 1 / 3 or len(done) <= _ROUNDS_BACK:
        return False
    first, middle, last = done[-1 - _ROUNDS_BACK :: _ROUNDS_BACK // 2]
    if last - middle > _GAINING * (middle - first):
        return False
    latest = module.gates[min(first, last) : last + 1]
    dear = set(latest)
    for gate in module.gates[last + 1 :]:
        if not dear.isdisjoint(module.children[gate]):
            dear.add(gate)
    waiting = len(dear) - len(latest)
    return waiting > _FEW_GATES and waiting / len(latest) > math.log(1 / used, _GROWTH)


def race(module: Module, budget: Budget, most_steps: float) -> Builder | None:
    """The order that finishes first, in rounds of counted steps, so that the winner never depends on timing.

    The longer it takes, the more orders enter, and they first make up some of the others' lead. Those that
    have finished the most gates get the most steps. When there are too many, or memory is short, the last leaves.
    A budget that is a share of the time has another method after it, to which a hopeless race gives way.

    On a ladder, the best order is behind until it takes all rungs at once. So all orders stay, and none gives way.
    """

    def advance(entry: tuple[Builder | Order, float], memory: int) -> tuple[Builder, bool]:
        builder, steps = entry
        if not isinstance(builder, Builder):
            builder = Builder(Plan(module.graph, module.gates, builder(), [module.root]))
        return builder, builder.advance(int(steps), budget, memory)

    orders = Orders(module)
    entrants, shares = orders.entrants(), _LADDER_SHARES if orders.is_ladder else _SHARES
    builders: list[Builder] = []
    done: list[int] = []
    steps = spent = next_entry = _ALONE + 4 * module.links
    allowance = _STEPS_PER_SECOND * budget.share * budget.seconds if budget.share < 1 else math.inf
    while True:
        entries: list[tuple[Builder | Order, float]]
        if (spent >= next_entry or not builders) and (group := next(entrants, None)):
            entries, waiting = [(order, max(steps, spent // 2)) for order in group], builders
            next_entry = _PATIENCE * spent if builders else 0
        elif not builders:
            budget.check(math.inf)
        else:
            done.append(builders[0].gates_done)
            if not orders.is_ladder and _hopeless(module, done, spent / allowance):
                raise ResourceError(f"its diagram grows too fast for the time limit of {budget.seconds:g} s")
            steps = max(steps, spent // 4)
            spent += steps
            entries, waiting = list(zip(builders, [steps * share for share in shares], strict=False)), []
        task = partial(advance, memory=budget.memory // (len(entries) + len(waiting)))
        had_room = dict(Workers(budget.jobs if len(entries) > 1 else 1).map_locally(task, entries))
        builders = sorted([*waiting, *had_room], key=lambda one: (-one.gates_done, one.done and one.steps))
        if builders[0].done:
            return builders[0]
        if spent > most_steps:
            return None
        del builders[min(len(shares), len(builders) - (not all(had_room.values()))) :]
        del had_room  # which would keep the tables of those that left
