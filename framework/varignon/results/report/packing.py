"""Data for the report's scripts, which `unpack` in start.js reads."""

import base64
import gzip
import json


def compressed(data: object) -> bytes:
    text = json.dumps(data, allow_nan=False, separators=(",", ":"))
    return gzip.compress(text.encode(), compresslevel=5, mtime=0)


def packed(data: object) -> str:
    """As text in which nothing can end the element that holds it."""
    return base64.b64encode(compressed(data)).decode()
