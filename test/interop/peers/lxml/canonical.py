"""Prints libxml2's exclusive canonical form of each case in a JSON file, one JSON string a line."""
import json
import sys

from lxml import etree

with open(sys.argv[1], encoding="utf-8") as file:
    cases = json.load(file)

for case in cases:
    root = etree.fromstring(case["document"].encode())
    # An index counts elements in document order. Without one, the whole document is meant.
    node = list(root.iter(etree.Element))[case["index"]] if "index" in case else root.getroottree()
    form = etree.tostring(
        node,
        method="c14n",
        exclusive=True,
        with_comments=case.get("withComments", False),
        inclusive_ns_prefixes=case.get("inclusivePrefixes"),
    )
    print(json.dumps(form.decode()))
