"""Calls the Catalog. Arguments: the WSDL's URL and a port's name."""

from zeep.xsd import Nil

from peer import client, report, report_echo, report_fault, service
from samples import BYTES, DATE_TIME, DECIMAL, LINE_ENDS, LONG, MARKUP, NON_ASCII

Money = client.get_type("{urn:example:money}Money")


def echo(name, **changes):
    price = Money(amount=DECIMAL, currency="€")
    item = {"id": LONG, "title": "Lamp", "status": "in-stock", "added": DATE_TIME, "price": price}
    report_echo(name, service.echoItem({**item, **changes}))


def category(name, *children):
    return {"name": name, "child": list(children)}


echo("plain")
echo("soldOut", status="sold-out")
echo("nilNote", note=Nil)
echo("oneTag", tag=["new"])
echo("manyTags", tag=[NON_ASCII, MARKUP, "new"])
echo("lineEnds", title=LINE_ENDS)
report("tree", service.echoCategory(category("all", category("home", category("lamps")), category("garden"))))
report("reverse", service.reverse(BYTES))
report_fault("reserve", "{urn:example:catalog}SoldOut", lambda: service.reserve(LONG))
report("announce", service.announce(NON_ASCII))
