"""A zeep client for the WSDL and the port on the command line, and ways to print what it receives."""

import json
import sys
from base64 import b64encode
from datetime import datetime

from zeep import Client, Transport
from zeep.exceptions import Fault
from zeep.helpers import serialize_object
from zeep.plugins import HistoryPlugin

history = HistoryPlugin()
transport = Transport()
transport.session.trust_env = False  # A proxy from the environment could not reach our loopback.
client = Client(sys.argv[1], transport=transport, plugins=[history])
service = client.bind(port_name=sys.argv[2])


def plain(value):
    if isinstance(value, dict):
        return {key: plain(child) for key, child in value.items() if child is not None}
    if isinstance(value, list):
        return [plain(child) for child in value]
    if isinstance(value, bytes):
        return b64encode(value).decode()
    if isinstance(value, datetime):
        return value.isoformat()
    return value if value is None or isinstance(value, bool) else str(value)


def report(name, value):
    print(json.dumps([name, plain(serialize_object(value))]))


def report_echo(name, value):
    """zeep gives None for both nil and absent, so this looks for nil in the tree that zeep parsed."""
    result = plain(serialize_object(value))
    for element in history.last_received["envelope"].iterfind(".//{*}note"):
        if element.get("{http://www.w3.org/2001/XMLSchema-instance}nil") in ("true", "1"):
            result["note"] = None
    print(json.dumps([name, result]))


def report_fault(name, element, call):
    """zeep leaves a fault's detail as XML, so this decodes it with the WSDL's declaration."""
    try:
        report(name, call())
    except Fault as fault:
        detail = client.get_element(element).parse(fault.detail.find(element), client.wsdl.types)
        report(name, {"message": fault.message, "detail": detail})
