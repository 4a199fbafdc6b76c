"""Running a source's query. No message or traceback from here holds the database's address."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from reserving.core.errors import DataNotReady, ReserveFlowError, UsageError
from warehouse.extracts.chunks import write_chunks
from warehouse.extracts.errors import DatabaseUnavailable

_CONNECT_SECONDS = 30
_PARAMETERS = ("valuation_date", "day_after")
_CAST_PARAMETER = re.compile(rf"(?<![:\w\\]):({'|'.join(_PARAMETERS)})(?=::)")
_UP_TO_THE_DATE = re.compile(
    r"(?<![:\w])(\w+)[\"`\]]?\s*(?:<=|\sbetween\s+\S+\s+and)\s*:valuation_date\b(?!\s*[+|])", re.I
)
_FROM_THE_DATE = re.compile(r":valuation_date\s*>=\s*(?:\w+\.)?[\"`\[]?(\w+)\b(?!\s*\()", re.I)
_DATE_AND_TIME = re.compile(r"\d{4}-\d\d-\d\d[ T]\d")
_WRONG_SIGN_IN = re.compile(r"authentication|password|login failed|access denied|role .* not", re.I)
_PASSING = re.compile(r"is locked|deadlock|timeout|timed out|conflict with recovery", re.I)


def extract(
    place: str, address: str, query: str, day: date | None, chunk_rows: int, path: Path
) -> None:
    """Write a query's rows to a Parquet file. `place` names the source in messages."""
    statement, url = _statement(place, query, day), _url(place, address)
    with _connect(place, url) as connection:
        try:
            _make_read_only(connection)
            result = connection.execution_options(yield_per=chunk_rows).execute(statement)
            columns = _columns(place, result)
            chunks = _with_last_day_whole(place, query, columns, result.partitions(chunk_rows))
            if not write_chunks(columns, chunks, path):
                raise DataNotReady(
                    f"{place}: the query gives no rows{f' for {day}' if day else ''}. Load the "
                    "data, or correct the query."
                )
            return
        except sa.exc.SQLAlchemyError as error:
            failure = _query_failure(place, error, url, query)
    # Raised out here, so that the driver's own error is not attached to it.
    raise failure


def _statement(place: str, query: str, day: date | None) -> sa.TextClause:
    # SQLAlchemy would not see a parameter in `:valuation_date::date`.
    statement = sa.text(_CAST_PARAMETER.sub(r"(:\1)", query.strip().removesuffix(";")))
    used = list(statement.compile().params)
    for name in sorted(set(used) - set(_PARAMETERS)):
        raise UsageError(
            f"{place}: the query has a parameter :{name}. Only :valuation_date and :day_after are "
            "given. Write a colon that is only text as \\:."
        )
    if not used:
        return statement
    if day is None:
        raise UsageError(f"{place}: the query needs a valuation date. Give one with --as-of.")
    values = {"valuation_date": day, "day_after": day + timedelta(days=1)}
    return statement.bindparams(*(sa.bindparam(name, values[name], sa.Date) for name in used))


def _url(place: str, address: str) -> sa.URL:
    try:
        url = sa.make_url(address)
    except (sa.exc.ArgumentError, ValueError):
        url = None
    if url is None:
        raise UsageError(
            f"{place}: the address is not in SQLAlchemy's form, which is like "
            "postgresql://USER:PASSWORD@HOST/DATABASE or sqlite:///PATH. Correct it."
        )
    return url.set(drivername="postgresql") if url.drivername == "postgres" else url


def _connect(place: str, url: sa.URL) -> sa.Connection:
    """Connect. A driver's reason for failing names the host and the user, so is never repeated."""
    kind, options = url.get_backend_name(), dict[str, Any]()
    if kind == "sqlite" and "uri" not in url.query and not Path(url.database or "").is_file():
        raise DatabaseUnavailable(
            f"{place}: there is no SQLite file at the address. Give the file's whole path."
        )
    if url.drivername.removesuffix("2") in ("postgresql", "postgresql+psycopg"):
        options["connect_timeout"] = url.query.get("connect_timeout", _CONNECT_SECONDS)
    failure: ReserveFlowError
    try:
        return sa.create_engine(url, poolclass=sa.NullPool, connect_args=options).connect()
    except ImportError as error:
        failure = UsageError(
            f"{place}: this database needs the driver {error.name}, which is not installed. "
            "Install it beside ReserveFlow."
        )
    except sa.exc.NoSuchModuleError:
        failure = UsageError(
            f"{place}: SQLAlchemy does not know the kind of database that the address starts "
            "with. Correct it, or install that database's SQLAlchemy package."
        )
    except Exception as error:
        if _WRONG_SIGN_IN.search(str(error)):
            # Trying again and again could lock the account.
            failure = UsageError(
                f"{place}: the database refused the user or the password in the address. Correct "
                "them. In a password, write @ as %40."
            )
        else:
            failure = DatabaseUnavailable(
                f"{place}: cannot connect to the database ({type(error).__name__}). Check that it "
                "is running, and the host, port and name in its address."
            )
    raise failure


def _make_read_only(connection: sa.Connection) -> None:
    """Have the database refuse changes where it can. With any other, nothing is ever committed."""
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("PRAGMA query_only = ON")
    elif connection.dialect.name == "postgresql":
        connection.exec_driver_sql("SET TRANSACTION READ ONLY")


def _columns(place: str, result: sa.CursorResult[Any]) -> list[str]:
    if not result.returns_rows:
        raise UsageError(f"{place}: the query must be a SELECT.")
    columns = [str(name) for name in result.keys()]  # noqa: SIM118
    for name in columns:
        if columns.count(name) > 1:
            raise UsageError(f"{place}: the query has two columns {name!r}. Rename one with AS.")
    return columns


def _with_last_day_whole(
    place: str, query: str, columns: list[str], chunks: Iterable[Sequence[Any]]
) -> Iterator[Sequence[Any]]:
    """Pass the chunks on, unless the query cuts a column of times at the valuation date.

    That is at midnight as the day begins, so the whole of the last day would be lost unnoticed.
    """
    compared = [*_UP_TO_THE_DATE.findall(query), *_FROM_THE_DATE.findall(query)]
    watched = {
        at: name
        for at, column in enumerate(columns)
        for name in compared
        if _is_selected_as(name, column, query)
    }
    for rows in chunks:
        for at, name in watched.items():
            if any(_has_a_time(row[at]) for row in rows):
                raise UsageError(
                    f"{place}: {name} holds times of day, so the query leaves out the "
                    f"valuation date itself. Write {name} < :day_after."
                )
        yield rows


def _is_selected_as(name: str, column: str, query: str) -> bool:
    renamed = rf"\b{name}[\"`\]]?\s+(as\s+)?[\"`\[]?{re.escape(column)}(?!\w)"
    return name.lower() == column.lower() or re.search(renamed, query, re.I) is not None


def _has_a_time(value: Any) -> bool:
    """As text, which SQLite compares, even midnight comes after the bare date."""
    if isinstance(value, datetime):
        return value.time() != time.min
    return isinstance(value, str) and _DATE_AND_TIME.match(value) is not None


def _query_failure(place: str, error: Exception, url: sa.URL, query: str) -> ReserveFlowError:
    if getattr(error, "connection_invalidated", False):
        return DatabaseUnavailable(f"{place}: the connection to the database was lost. Try again.")
    reason = str(getattr(error, "orig", error)).strip().partition("\n")[0].rstrip(".")
    if _PASSING.search(reason):
        return DatabaseUnavailable(f"{place}: {_without_address(reason, url, query)}. Try again.")
    return UsageError(
        f"{place}: the query failed: {_without_address(reason, url, query)}. Correct it."
    )


def _without_address(text: str, url: sa.URL, query: str) -> str:
    """Hide each part of the address, but for a name that the query itself shows."""
    options = [value for values in url.normalized_query.values() for value in values]
    names = [str(part) for part in (url.username, url.host, url.port, url.database) if part]
    hidden = [url.password or "", *options, *(name for name in names if name not in query)]
    for part in sorted(filter(None, hidden), key=len, reverse=True):
        text = re.sub(rf"(?<!\w){re.escape(part)}(?!\w)", "***", text)
    return text
