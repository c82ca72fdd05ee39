"""Prints what libxml2 makes of each base64 document in a JSON file, one JSON object a line."""
import base64
import json
import sys

from lxml import etree


def content_of(node):
    if node.tag is etree.Comment:
        return {"comment": node.text or ""}
    if node.tag is etree.PI:
        return {"instruction": f"{node.target} {node.text}" if node.text else node.target}
    if node.tag is etree.Entity:
        return {"entity": node.name}
    nodes = [node.text] + [part for child in node for part in (content_of(child), child.tail)]
    return {"name": node.tag, "attributes": dict(node.items()), "nodes": [part for part in nodes if part]}


def canonical_form(root):
    try:
        return etree.tostring(root.getroottree(), method="c14n", exclusive=True, with_comments=False).decode()
    except etree.C14NError:
        return None


def outcome_of(document):
    # It goes on after an error, so that one which we pass over on purpose hides no other. It opens no file or URL.
    parser = etree.XMLParser(recover=True, resolve_entities=False, load_dtd=False, no_network=True)
    try:
        root = etree.fromstring(document, parser)
    except etree.XMLSyntaxError:
        root = None
    errors = [f"{error.type_name}: {error.message}" for error in parser.error_log.filter_from_errors()]
    if root is None:
        return {"errors": errors or ["ERR_DOCUMENT_EMPTY"]}
    # After an error in a namespace or in a name's colons, the content is still whole.
    if not all(error.startswith(("WAR_NS_", "NS_ERR_")) for error in errors):
        return {"errors": errors}
    return {"errors": errors, "content": content_of(root), "canonical": canonical_form(root)}


with open(sys.argv[1], encoding="ascii") as file:
    for encoded in json.load(file):
        print(json.dumps(outcome_of(base64.b64decode(encoded))))
