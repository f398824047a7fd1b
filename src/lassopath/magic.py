"""The first bytes of a prepared file, for the code that reads it and the code that spots it."""

PREPARED_MAGIC = b"\x89LPG\r\n\x1a\n"
