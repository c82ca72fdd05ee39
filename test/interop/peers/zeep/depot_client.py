"""Calls the Depot. Arguments: the WSDL's URL and a port's name."""

from decimal import Decimal

from zeep.xsd import Nil

from peer import report, report_echo, report_fault, service
from samples import BYTES, DATE_TIME, DECIMAL, LINE_ENDS, LONG, MARKUP, NON_ASCII

LINES = [
    {"sku": "A-1", "quantity": 2**31 - 1, "price": DECIMAL},
    {"sku": "B-2", "quantity": 0, "price": Decimal("-0.01")},
    {"sku": "C-3", "quantity": -(2**31), "price": Decimal(7)},
]


def echo(name, **changes):
    order = {"id": LONG, "customer": "Ada", "placed": DATE_TIME, "express": True, **changes}
    report_echo(name, service.echoOrder(order))


echo("plain")
echo("nonAscii", customer=NON_ASCII)
echo("markup", customer=MARKUP)
echo("lineEnds", customer=LINE_ENDS)
echo("nilNote", note=Nil)
echo("textNote", note="Fragile")
echo("oneLine", line=LINES[:1])
echo("manyLines", line=LINES)
report("upload", service.upload("bytes.bin", BYTES))
report("download", service.download("bytes.bin"))
report_fault("notFound", "{urn:example:depot}NotFound", lambda: service.download(NON_ASCII))
