"""Parsing XML and HTML. No entity is expanded, and nothing is fetched.

A stylesheet then writes a tree as lines of text, so that no Python loop has to visit its cells.
"""

from pathlib import Path
from typing import TypeAlias

from lxml import etree

from schemas.errors import InputError
from schemas.messages import Message

Tree: TypeAlias = "etree._ElementTree"
_STYLESHEETS = Path(__file__).with_name("stylesheets")


def parse_xml(data: bytes) -> Tree:
    """From UTF-8, whatever its declaration says."""
    if b"<!ENTITY" in data:
        raise InputError(Message("declares_entities"))
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, load_dtd=False, no_network=True)
    try:
        tree = etree.fromstring(data.lstrip(), parser).getroottree()
    except etree.XMLSyntaxError as error:
        raise InputError(Message("malformed_xml", error=error.msg)) from None
    if (entity := next(tree.iter(etree.Entity), None)) is not None:
        raise InputError(Message("uses_entity", entity=entity.text))
    return tree


def parse_html(data: bytes) -> Tree:
    parser = etree.HTMLParser(encoding="utf-8", no_network=True)
    root = etree.fromstring(data, parser)
    # The parser mends what it can. Past one of its limits it stops, and the rest of the page would be lost.
    if fatal := [error for error in parser.error_log if error.level_name == "FATAL"]:
        raise InputError(Message("unreadable_page", error=fatal[0].message.strip()))
    return etree.ElementTree(etree.Element("html") if root is None else root)


def transform(tree: Tree, stylesheet: str) -> bytes:
    rules = etree.fromstring((_STYLESHEETS / f"{stylesheet}.xsl").read_bytes())
    no_access = etree.XSLTAccessControl.DENY_ALL  # type: ignore[attr-defined]
    return str(etree.XSLT(rules, access_control=no_access)(tree)).encode()
