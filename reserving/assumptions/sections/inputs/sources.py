"""`[sources.NAME]`: data that a query reads from a database."""

from __future__ import annotations

import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, model_validator

from reserving.assumptions.section import Count, Section

_WHERE_ADDRESSES_GO = (
    "a database's address is never written here, since this file is kept with every run. Give the "
    "name of an environment variable that holds it as address_env, or of a Prefect secret as "
    "address_secret"
)


def _name_only(text: str) -> str:
    if not re.fullmatch(r"[\w-]+", text):
        raise ValueError(_WHERE_ADDRESSES_GO)
    return text


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("the query is empty")
    return text


def _source_name(text: str) -> str:
    if not re.fullmatch(r"\w[\w -]{0,99}", text):
        raise ValueError("name a source with letters, digits, spaces, - and _")
    return text


SourceName = Annotated[str, AfterValidator(_source_name)]


class DatabaseSource(Section):
    query: Annotated[str, AfterValidator(_not_blank)]
    """The SQL that gives the rows, with the headings that a file would have. In it,
    `:valuation_date` stands for the valuation date and `:day_after` for the next day."""
    address_env: Annotated[str, AfterValidator(_name_only)] | None = None
    """The name of the environment variable that holds the database's SQLAlchemy address."""
    address_secret: Annotated[str, AfterValidator(_name_only)] | None = None
    """The name of the Prefect Secret block that holds the address, in place of `address_env`."""
    chunk_rows: Count = 50_000
    """How many rows are fetched at a time. It changes the memory used, and no result."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_an_address(cls, table: Any) -> Any:
        if isinstance(table, str) or (
            isinstance(table, dict) and set(table) & {"address", "url", "password"}
        ):
            raise ValueError(_WHERE_ADDRESSES_GO)
        return table

    @model_validator(mode="after")
    def _has_one_address(self) -> Self:
        if (self.address_env is None) == (self.address_secret is None):
            raise ValueError("give one of address_env and address_secret")
        return self
