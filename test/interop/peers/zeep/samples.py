"""The values of support/samples.ts, in Python's own types."""

from datetime import datetime, timedelta, timezone
from decimal import Decimal

LONG = 2**53 + 1
DECIMAL = Decimal("12345678901234567890.123456789010")
DATE_TIME = datetime(2026, 3, 1, 9, 30, tzinfo=timezone(timedelta(hours=5, minutes=30)))
NON_ASCII = "Müller 東京 📦"
MARKUP = '<a b="c">&amp; ]]></a>'
LINE_ENDS = "one\rtwo\r\nthree\nfour"
BYTES = bytes(range(256)) * 300
