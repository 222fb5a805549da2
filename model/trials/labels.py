"""The text of names and labels, and which labels count as the same."""

import unicodedata

# This turns typographic quotation marks and dashes into their ASCII forms.
_ASCII_PUNCTUATION = str.maketrans("‘’“”–—", "''\"\"--")


def tidy_name(name: str) -> str:
    """Normalise a name: single spaces, composed accents (NFC) and at most 100 characters."""
    return " ".join(unicodedata.normalize("NFC", name[:100]).split())


def spelling_key(cell: str) -> str:
    """Return a key that labels share if they differ only in case, spacing or punctuation.

    The punctuation that is ignored is a closing stop, and the style of quotation marks and dashes.
    Labels of one or two characters keep their case, because it is all that tells apart short codes
    such as the genotypes AA and Aa.
    """
    name = tidy_name(cell).translate(_ASCII_PUNCTUATION).rstrip(".,;: ") or cell
    return name.casefold() if len(name) > 2 else name
