"""A gate's logic as a Boolean formula: `A AND (B OR C)`, `A + B * /C`."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache

from openpsa_uq import limits
from openpsa_uq.errors import InputError
from openpsa_uq.model.logic import Formula, Logic, negation

_OPERATORS = {
    **dict.fromkeys(("or", "oder", "ou", "+", "|", "∨"), "or"),
    **dict.fromkeys(("and", "und", "et", "*", "&", "·", "∧", "×", "."), "and"),
    **dict.fromkeys(("not", "nicht", "non", "~", "!", "¬", "/"), "not"),
    "(": "(",
    ")": ")",
}
_OPERATOR = re.compile(
    r"(?i)([()+|∨*&·∧×~!¬]|(?<=\s)\.(?=\s)|(?<![^\s(*+])/"
    r"|(?<![^\s()])(?:or|oder|ou|and|und|et|not|nicht|non)(?![^\s(]))"
)


@lru_cache(maxsize=256)
def is_formula(text: str) -> bool:
    """Whether an AND or an OR stands between two operands."""
    tokens = [token for piece in _OPERATOR.split(text[:1000]) if (token := piece.strip())]
    return any(_OPERATORS.get(token.lower()) in ("and", "or") for token in tokens[1:-1])


def parse_formula(text: str, known: Callable[[str], str | None]) -> Logic:
    """NOT binds tightest, then AND, then OR."""
    tokens = [token for piece in reversed(_OPERATOR.split(text)) if (token := piece.strip())]

    def upcoming() -> str:
        return _OPERATORS.get(tokens[-1].lower(), "name") if tokens else "end"

    def joined(connective: str, depth: int) -> Logic:
        parts = []
        while True:
            parts.append(joined("and", depth) if connective == "or" else operand(depth))
            if upcoming() != connective:
                return Formula(connective, tuple(parts)) if len(parts) > 1 else parts[0]
            tokens.pop()

    def operand(depth: int) -> Logic:
        if 2 * depth > limits.NESTING:
            raise InputError(f"the formula nests deeper than the limit of {limits.NESTING // 2}.")
        kind = upcoming()
        if kind not in ("name", "not", "("):
            raise InputError("the formula lacks a name where one belongs.")
        token = tokens.pop()
        if kind == "name":
            return known(token) or token
        if kind == "not":
            return negation(operand(depth + 1))
        inner = joined("or", depth + 1)
        if upcoming() != ")":
            raise InputError("a bracket of the formula has no partner.")
        tokens.pop()
        return inner

    logic = joined("or", 0)
    if tokens:
        raise InputError(f"the formula needs AND or OR before '{tokens[-1][:60]}'.")
    return logic
