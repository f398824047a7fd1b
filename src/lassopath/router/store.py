MAGIC = b"\x89LPG\r\n\x1a\n"
