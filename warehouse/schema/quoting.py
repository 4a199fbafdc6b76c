"""Putting text into SQL, where a statement takes no parameters."""


def literal(text: object) -> str:
    """Text as SQL, for the statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"
