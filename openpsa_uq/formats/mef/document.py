"""XML as a light tree that knows its lines. Entities are never expanded, and no DTD is ever loaded."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from openpsa_uq import limits
from openpsa_uq.errors import InputError
from openpsa_uq.findings import Report, note, risk
from openpsa_uq.formats.sources import Source

DEPTH = limits.NESTING + 20  # the containers around a formula count too
TOO_DEEP = f"elements nest deeper than the limit of {limits.NESTING}. Give inner parts names of their own."

_ROOT = re.compile(r"<(?:!DOCTYPE\s+|[\w.-]+:)?(?:opsa-mef|open-psa|model-data|define-[\w-]+)[\s/>\[]")
_DECLARATION = re.compile(r"""\s*<\?xml\s[^>]*?(?:encoding\s*=\s*["']([^"']*)["'][^>]*)?\?>""")
_ENTITY_IN_VALUE = re.compile(r"""=\s*["'][^<"'&]*(?:&(?:#|amp;|lt;|gt;|quot;|apos;)[^<"'&]*)*+&""")
_ATTRIBUTES = frozenset(
    re.findall(
        r"\S+",
        "name value type role unit min max level model state direction event-tree functional-event "
        "time-fraction file href xpointer parse",
    )
)
_HEADER = ("label", "attributes")
# XFTA's own spellings, each with the element and the XML attributes of MEF that it stands for.
_XFTA = {
    "mission-time": ("system-mission-time", {}),
    "true": ("constant", {"value": "true"}),
    "false": ("constant", {"value": "false"}),
}


class Node:
    __slots__ = ("attributes", "children", "file", "line", "tag", "text")

    def __init__(
        self,
        tag: str,
        attributes: dict[str, str] | None = None,
        children: list[Node] | None = None,
        text: str = "",
        file: str = "",
        line: int = 0,
    ) -> None:
        self.tag = tag
        self.attributes = attributes or {}
        self.children = children or []
        self.text = text
        self.file = file
        self.line = line

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    @property
    def body(self) -> list[Node]:
        """The children, less the label and the attributes."""
        return [child for child in self.children if child.tag not in _HEADER]

    def error(self, message: str) -> InputError:
        return InputError(message, self.place)

    def get(self, key: str, default: str = "") -> str:
        return self.attributes.get(key, default).strip()

    def need(self, key: str) -> str:
        if value := self.attributes.get(key, "").strip():
            return value
        raise self.error(f'<{self.tag}> needs {key}="...".')

    def choice(self, key: str, choices: tuple[str, ...], default: str = "") -> str:
        value = self.get(key) or default or self.need(key)
        if value not in choices:
            raise self.error(f'{key}="{value}" is not known. It can be {", ".join(choices)}.')
        return value

    def only(self) -> Node:
        """The one element of the body."""
        if len(self.children) == 1 and self.children[0].tag not in _HEADER:
            return self.children[0]
        body = self.body
        if len(body) != 1:
            raise self.error(f"<{self.tag}> must hold one element, and holds {len(body)}.")
        return body[0]

    def leaf(self) -> Node:
        if self.children:
            raise self.children[0].error(
                f"<{self.tag}> can hold nothing, and holds <{self.children[0].tag}>."
            )
        return self


def recognises(source: Source) -> bool:
    """Whether this is XML with one of MEF's containers or definitions. It need not be well formed."""
    head = source.data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    if not head.startswith(b"<"):
        return False
    text = source.data[: 1 << 20].replace(b"\0", b"").decode("latin-1")
    return bool(_ROOT.search(text)) or (source.named and "<!ENTITY" in text)


def _text(source: Source) -> str:
    """By the declared encoding. Editors leave a stale one behind, so marks and valid UTF-8 come first."""
    declaration = _DECLARATION.match(source.data[:200].decode("latin-1"))
    if declaration and declaration[1]:
        try:
            source.data.decode("utf-8")
        except UnicodeDecodeError:
            try:
                encoding = codecs.lookup(declaration[1]).name
                if not encoding.startswith(("utf", "ascii")):
                    return source.data.decode(encoding)
            except (LookupError, ValueError) as error:
                raise InputError(f"is not readable as {declaration[1]}.", source.line(1)) from error
    return source.text


def parse(source: Source, report: Report) -> Node:
    text = _text(source)
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    parser = expat.ParserCreate()
    parser.buffer_text = True
    file = source.name
    stack = [Node("")]
    noted: set[str] = set()

    def refuse(message: str) -> None:
        raise InputError(message, source.line(parser.CurrentLineNumber))

    def report_unknown(attributes: dict[str, str]) -> None:
        for key in attributes.keys() - _ATTRIBUTES - noted:
            noted.add(key)
            place = source.line(parser.CurrentLineNumber)
            if key.startswith("xmlns") and not attributes[key].endswith(("XInclude", "XMLSchema-instance")):
                report(
                    note(
                        "xml-attribute-ignored",
                        f"MEF has no namespace, so {attributes[key]} is passed over.",
                        place,
                    )
                )
            elif ":" not in key and key != "xmlns":
                report(
                    risk(
                        "xml-attribute-ignored",
                        f'MEF has no XML attribute {key}="...", so it is passed over.',
                        place,
                    )
                )

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(stack) > DEPTH:
            refuse(TOO_DEEP)
        if tag == "open-psa":
            attributes.pop("pure", None)  # XFTA's mark on the root, which says nothing of the model
        if not _ATTRIBUTES.issuperset(attributes):
            report_unknown(attributes)
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag in _XFTA:
            if "value" in attributes:
                refuse(f'<{tag}> can have no value="..." in a model.')
            tag, implied = _XFTA[tag]
            attributes |= implied
        node = Node(tag, attributes, None, "", file, parser.CurrentLineNumber)
        stack[-1].children.append(node)
        stack.append(node)

    def characters(data: str) -> None:
        node = stack[-1]
        if node.tag == "label":
            node.text += data
        elif not data.isspace():
            raise node.error(f"<{node.tag}> holds the text {data.strip()[:40]!r}, where MEF allows none.")

    def entity(name: str, *_: Any) -> None:
        refuse(f"uses the XML entity {name}. Entities are never expanded; use <include> for other files.")

    def default(element: str, attribute: str, kind: str, value: str | None, required: int) -> None:
        if value is not None:
            refuse(f"its DTD gives {attribute} a default value, and DTDs are not applied.")

    def not_standalone() -> int:
        # With a DTD that it has not read, expat drops an unknown entity from a value without a word.
        if "dtd" not in noted and (found := _ENTITY_IN_VALUE.search(text)):
            line = text.count("\n", 0, found.end()) + 1
            raise InputError("uses an XML entity. Entities are never expanded.", source.line(line))
        noted.add("dtd")
        return 1

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: stack.pop()
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    parser.AttlistDeclHandler = default
    parser.NotStandaloneHandler = not_standalone
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        if len(stack) > 1 and cause in ("no element found", "unclosed token", "mismatched tag"):
            cut = "" if cause == "mismatched tag" else "the file is cut off: "
            cause = f"{cut}<{stack[-1].tag}> of line {stack[-1].line} is not closed"
        raise InputError(f"is not well-formed XML ({cause}).", source.line(error.lineno)) from error
    except UnicodeError as error:
        raise InputError("holds characters that are not Unicode.", source.name) from error
    return stack[0].children.pop()  # the parser and its handlers are a cycle, which must not keep the tree


_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def _quoted(value: str) -> str:
    value = value.translate(_ESCAPES)
    if '"' not in value:
        return f'"{value}"'
    return "'" + value.replace("'", "&apos;") + "'"


def lines(root: Node) -> Iterator[str]:
    """The tree as indented XML. A node without a tag is XML already."""
    stack: list[tuple[Node | str, str]] = [(root, "")]
    while stack:
        node, indent = stack.pop()
        if isinstance(node, str) or not node.tag:
            yield f"{indent}{node if isinstance(node, str) else node.text}\n"
            continue
        opening = node.tag + "".join([f" {key}={_quoted(value)}" for key, value in node.attributes.items()])
        if node.children:
            yield f"{indent}<{opening}>\n"
            stack.append((f"</{node.tag}>", indent))
            indent += "  "
            stack.extend([(child, indent) for child in reversed(node.children)])
        elif node.text:
            yield f"{indent}<{opening}>{node.text.translate(_ESCAPES)}</{node.tag}>\n"
        else:
            yield f"{indent}<{opening}/>\n"
