"""A gate's type and inputs as text: `2oo4 to trip`, and `PT1 PT2 /BYPASS or(A, B)`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from openpsa_uq import limits
from openpsa_uq.errors import InputError
from openpsa_uq.formats.sheets.cells.expression_text import QUOTED, quoted, unquoted
from openpsa_uq.formats.sheets.cells.text import squeezed
from openpsa_uq.model.logic import CONNECTIVES, Formula, Logic, negation
from openpsa_uq.wording import counted

_CALL = rf"(?i:{'|'.join(CONNECTIVES)})\("
_TOKEN = re.compile(rf'{QUOTED}|[/~!¬]|{_CALL}|[()]|(?:[^\s,;"()]|\([^\s,;"()]*+\))+|"')
_PLAIN = re.compile(r"\w[\w.:/#-]*")
_SEPARATOR = re.compile("[,;\n]")
_SLASH_BETWEEN = re.compile(r"[\w)]\s+/\s")
_WORDS = {"true": True, "false": False}
_ARITIES = {"not": 1, "same": 1, "event": 1, "imply": 2}
_ALIASES = {
    **{"any": "or", "all": "and", "inhibit": "and", "implies": "imply", "exclusiveor": "xor"},
    **{"series": "or", "parallel": "and"},  # as blocks that must work
    **{
        "oder": "or",
        "und": "and",
        "nicht": "not",
        "ou": "or",
        "et": "and",
        "non": "not",
        "ouexclusif": "xor",
    },
    **dict.fromkeys(("null", "pass", "equal", "equ", "same", "transfer", "formula", "house"), "same"),
    **dict.fromkeys(
        ("vote", "voting", "kofn", "koon", "moon", "kn", "mn", "nm", "comb", "combination"), "atleast"
    ),
}
_VOTE = re.compile(r"(\d{1,9}) ?(/|oo|out of|of|aus|von|v|sur|parmi) ?(\d{1,9})")
_SYMBOLS = {"&": "and", "∧": "and", "*": "and", "+": "or", "∨": "or", "≥1": "or", ">=1": "or"}
_TRIP = (
    "totrip",
    "trip",
    "trips",
    "towork",
    "work",
    "good",
    "g",
    "success",
    "tosucceed",
    "mustwork",
    "needed",
)
_FAIL = (
    "fail",
    "fails",
    "failed",
    "tofail",
    "failure",
    "failures",
    "f",
    "mustfail",
    "ausgefallen",
    "ausfalle",
    "enpanne",
    "defaillances",
)


class GateType(NamedTuple):
    """`size` is the number of inputs that the spelling promises. `assumed` tells how a vote was read.

    `is_doubtful` is whether the vote's other reading is as likely, and would give a higher risk.
    """

    connective: str
    minimum: int = 0
    maximum: int = 0
    size: int = 0
    assumed: str = ""
    is_doubtful: bool = False


def _vote(text: str, vote: re.Match[str], of_channels: bool) -> GateType:
    """MooN counts the channels that must work (IEC 61508); a fault tree's k/n counts failures."""
    count, size = int(vote[1]), int(vote[3])
    words = squeezed(text[: vote.start()] + text[vote.end() :]).replace("gate", "").replace("atleast", "")
    sense = re.sub("vot(e|ing|ed)", "", words)
    if not 1 <= count <= size:
        raise InputError(f"'{text}' asks for {count} of {size} inputs.")
    failures = size - count + 1
    if sense in _TRIP:
        return GateType("atleast", failures, size=size)
    if sense in _FAIL or (not sense and failures == count):
        return GateType("atleast", count, size=size)
    choice = f"'{count}oo{size} to trip' (it fails when {failures} fail) or '{count} of {size} fail'"
    if vote[2] == "oo" and words == "d":
        assumed = (
            f"'{text}' is read as {count}oo{size} to trip; the switching by diagnostics is not modelled."
        )
        return GateType("atleast", failures, size=size, assumed=assumed)
    if sense or (words and vote[2] == "oo"):  # some fault-tree tools write a gate of failures as `VOTE 2oo4`
        raise InputError(f"the gate type '{text}' can be read in two ways. Write {choice}.")
    if vote[2] in ("oo", "v") or of_channels:
        assumed = (
            f"'{text}' is read as in IEC 61508: {count} of {size} must work. To be sure, write {choice}."
        )
        return GateType("atleast", failures, size=size, assumed=assumed)
    if vote[2] == "/" and 1 < count < size:  # a fault tree would have OR or AND for the other two
        return GateType("atleast", count, size=size)
    assumed = f"'{text}' is read as {count} of {size} failing. To be sure, write {choice}."
    return GateType("atleast", count, size=size, assumed=assumed, is_doubtful=count > failures)


def is_gate_type(text: str) -> bool:
    """Also for a vote that is at fault. `House` and `Transfer` may as well be types of event."""
    try:
        return gate_type(text).connective not in ("same", "event") or squeezed(text) == "pass"
    except InputError:
        return bool(_VOTE.match(text[:100].lower()))


@lru_cache(maxsize=256)
def gate_type(text: str, of_channels: bool = False) -> GateType:
    """A `minimum` of -1 is one that the text leaves to a column of its own.

    `of_channels` is whether the heading, such as Voting, says that a vote counts the channels that must work.
    """
    text = " ".join(text[:100].lower().replace("-", " ").replace("_", " ").split())
    text = re.sub(r"^([1-9])00([1-9])\b", r"\1oo\2", text)  # typed with zeros
    word = re.sub("^porte|(gate|gatter)$", "", squeezed(text))
    connective = _SYMBOLS.get(text.replace(" ", "")) or _ALIASES.get(word, word)
    if connective in (*CONNECTIVES, "same") and connective != "cardinality":
        return GateType(connective, -1 if connective == "atleast" else 0)
    if vote := _VOTE.search(text):
        return _vote(text, vote, of_channels)
    if least := re.fullmatch(r"(?:at ?least|vote|>=|≥|@) ?\(?(\d{1,9})\)?(?: fail\w*)?", text):
        return GateType("atleast", int(least[1]))
    if between := re.fullmatch(r"(?:between )?(\d{1,9}) (?:to|and) (\d{1,9})(?: fail)?", text):
        return GateType("cardinality", int(between[1]), int(between[2]))
    raise InputError(
        f"'{text}' is no gate type. Write AND, OR, NOT, NAND, NOR, XOR, '2 of 4 fail' or '2oo4 to trip'."
    )


def formula(connective: str, arguments: list[Logic], minimum: int = 0, maximum: int = 0) -> Logic:
    wanted = _ARITIES.get(connective)
    if wanted and len(arguments) != wanted:
        raise InputError(f"{connective.upper()} takes {counted(wanted, 'input')}, not {len(arguments)}.")
    if connective == "event" and not isinstance(arguments[0], str):
        raise InputError("event() takes a name.")
    if minimum > len(arguments) or (connective == "cardinality" and minimum > maximum):
        raise InputError(f"{minimum} of {len(arguments)} inputs can never fail together.")
    return arguments[0] if connective == "same" else Formula(connective, tuple(arguments), minimum, maximum)


def unbracketed(text: str) -> str:
    """`{A, B}`, `[A, B]` and `(A, B)` are `A, B`."""
    is_wrapped = text[:1] + text[-1:] in ("{}", "[]", "()") and text[-1] not in text[:-1]
    return text[1:-1] if is_wrapped else text


def _tokens(text: str, known: Callable[[str], str | None]) -> Iterator[str]:
    """A known name that stands alone or between commas is one token, whatever it holds."""
    if '"' in text or ("(" in text and re.search(_CALL, text)):
        pieces = [text]
    else:
        pieces = [text] if known(text) else [piece.strip() for piece in _SEPARATOR.split(text)]
    for piece in pieces:
        if piece.lower() not in _WORDS and known(piece):
            yield quoted(piece)
        elif piece.startswith("/") and known(piece[1:]):
            yield from ("/", quoted(piece[1:]))
        elif "/" in piece and _SLASH_BETWEEN.search(re.sub(QUOTED, "name", piece)):
            raise InputError(
                "a slash between two names may part them, or negate the second. Write 'A, B' or 'A, /B'."
            )
        else:
            yield from _TOKEN.findall(piece)


def parse_inputs(text: str, known: Callable[[str], str | None] = lambda name: None) -> list[Logic]:
    """`known` gives the proper spelling of a name that is defined, and None for any other."""
    tokens = list(_tokens(text, known))[::-1]

    def one(depth: int) -> Logic:
        if depth > limits.NESTING:
            raise InputError(f"the inputs nest deeper than the limit of {limits.NESTING}.")
        if not tokens or tokens[-1] in ('"', "(", ")"):
            raise InputError("the inputs end too early, or a bracket or quotation mark has no partner.")
        token = tokens.pop()
        if token in ("/", "~", "!", "¬") or (token.lower() == "not" and not known(token)):
            return negation(one(depth + 1))
        if token.startswith('"'):
            return known(unquoted(token)) or unquoted(token)
        if not token.endswith("("):
            return _WORDS.get(token.lower(), known(token) or token)
        connective, arguments = token[:-1].lower(), []
        wanted = {"atleast": 1, "cardinality": 2}.get(connective, 0)
        counts = [tokens.pop() for _ in range(min(wanted, len(tokens)))]
        if not all(re.fullmatch("[0-9]{1,9}", count) for count in counts):
            raise InputError("write atleast(2, A, B, C) or cardinality(1, 2, A, B, C).")
        while tokens[-1:] != [")"]:
            arguments.append(one(depth + 1))
        tokens.pop()
        return formula(connective, arguments, *map(int, counts))

    inputs = []
    while tokens:
        inputs.append(one(0))
    return inputs


def spell_logic(logic: Logic) -> str:
    if isinstance(logic, bool):
        return str(logic).upper()
    if isinstance(logic, str):
        plain = _PLAIN.fullmatch(logic) and logic.lower() not in (*_WORDS, "not", "and")
        return logic if plain else quoted(logic)
    if logic.connective == "not" and isinstance(logic.arguments[0], str):
        return f"/{spell_logic(logic.arguments[0])}"
    counts = {"atleast": [logic.minimum], "cardinality": [logic.minimum, logic.maximum]}
    parts = [*map(str, counts.get(logic.connective, ())), *map(spell_logic, logic.arguments)]
    return f"{logic.connective}({', '.join(parts)})"


def spell_gate(logic: Logic) -> tuple[str, str]:
    """The type and the inputs."""
    if not isinstance(logic, Formula) or not logic.arguments:
        return "PASS", spell_logic(logic)
    kind = logic.connective.upper()
    if logic.connective == "atleast":
        kind = f"{logic.minimum} of {len(logic.arguments)} fail" if logic.minimum else "at least 0"
    elif logic.connective == "cardinality":
        kind = f"{logic.minimum} to {logic.maximum} fail"
    return kind, ", ".join(map(spell_logic, logic.arguments))
