"""Users' text inside XML."""

import re

# Control codes and what UTF-8 cannot hold. XML 1.0 has no escape for most of them.
_ILLEGAL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def xml_line(text: str) -> str:
    """One line that any XML parser accepts, once a writer has escaped its brackets."""
    return _ILLEGAL.sub("\ufffd", re.sub(r"[\t\r\n]", " ", text))
