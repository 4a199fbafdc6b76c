"""Telling an ordinary row condition from one that is code.

Great Expectations hands a condition to `DataFrame.query`, which can call any Python function. An
ordinary one only compares columns and constants, which is found here by parsing it.
"""

from __future__ import annotations

import ast
import re
from typing import Any

_OPERATIONS = (
    *(ast.Expression, ast.BoolOp, ast.BinOp, ast.UnaryOp, ast.Compare, ast.List, ast.Tuple),
    *(ast.Constant, ast.Slice, ast.Load, ast.boolop, ast.unaryop, ast.cmpop),
    *(ast.Add, ast.Sub, ast.Mult, ast.Div, ast.FloorDiv, ast.Mod, ast.Pow, ast.BitAnd, ast.BitOr),
)
_METHODS = {
    None: {"isna", "isnull", "notna", "notnull", "isin", "between", "abs", "round", "fillna"}
    | {"eq", "ne", "lt", "le", "gt", "ge", "min", "max", "mean", "median", "sum", "quantile"}
    | {"any", "all", "clip", "diff", "shift", "astype"},
    "str": {"startswith", "endswith", "contains", "match", "fullmatch"}
    | {"lower", "upper", "strip", "len", "slice", "split"},
}
_DATE_PARTS = {"year", "quarter", "month", "day"}
_FUNCTIONS = {"abs", "sqrt", "log", "exp", "Timestamp", "date"}
_QUOTED_NAME = re.compile(r"`[\w ]+`")
_COLUMN_NAME = re.compile(r"[\w ]+")
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=", "IN", "NOT_IN")
_LONGEST = 100_000


def is_ordinary(condition: Any) -> bool:
    """True if a `row_condition`, as text or as a table, can do nothing but choose rows."""
    try:
        if isinstance(condition, dict):
            return _is_ordinary_table(condition)
        return condition is None or _is_ordinary_text(condition)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return False


def _is_ordinary_table(condition: dict[str, Any]) -> bool:
    match condition:
        case {"$PARAMETER": _}:
            # Great Expectations would put another value in the table's place.
            return False
        case {"type": "and" | "or", "conditions": list(parts)}:
            return all(isinstance(part, dict) and _is_ordinary_table(part) for part in parts)
        case {"type": "pass_through", "pass_through_filter": text}:
            return _is_ordinary_text(text)
        case {"type": "nullity", "column": column}:
            return _is_column(column)
        case {"type": "column_comparison", "column": column, "other_column": other}:
            return _is_column(column) and _is_column(other)
        case {"type": "comparison", "column": column, "operator": operator, "parameter": value}:
            values = value if isinstance(value, list) else [value]
            are_constants = all(isinstance(each, str | int | float) for each in values)
            # The values are written into the query, so they must be safe as its text too.
            return (
                _is_column(column)
                and operator in _COMPARISONS
                and are_constants
                and _is_ordinary_text(repr(values))
            )
    return False


def _is_column(column: Any) -> bool:
    name = column.get("name") if isinstance(column, dict) else None
    return isinstance(name, str) and _COLUMN_NAME.fullmatch(name) is not None


def _is_ordinary_text(text: Any) -> bool:
    """pandas splits lines and pairs backticks before it parses, so could read those otherwise."""
    if not isinstance(text, str) or len(text) > _LONGEST or len(text.strip().splitlines()) > 1:
        return False
    source = _QUOTED_NAME.sub(" quoted_name ", text).strip()
    return not source or ("`" not in source and _is_safe(ast.parse(source, mode="eval")))


def _is_safe(node: ast.AST) -> bool:
    match node:
        case ast.Name(id=name):
            return not name.startswith("_")
        case ast.Attribute(value=ast.Attribute(value=column, attr="dt"), attr=part):
            return part in _DATE_PARTS and _is_safe(column)
        case ast.Subscript(value=ast.Attribute(value=column, attr="str"), slice=part):
            return _is_safe(column) and _is_safe(part)
        case ast.Call(func=ast.Name(id="col"), args=[ast.Constant(value=name)], keywords=[]):
            # The name is written into the query, as it is from a table.
            return _is_column({"name": name})
        case ast.Call(func=function, args=arguments, keywords=keywords):
            are_named = all(keyword.arg for keyword in keywords)
            given = [*arguments, *(keyword.value for keyword in keywords)]
            return are_named and _is_safe_to_call(function) and all(map(_is_safe, given))
    return isinstance(node, _OPERATIONS) and all(map(_is_safe, ast.iter_child_nodes(node)))


def _is_safe_to_call(function: ast.expr) -> bool:
    match function:
        case ast.Name(id=name):
            return name in _FUNCTIONS
        case ast.Attribute(value=ast.Attribute(value=column, attr="str"), attr=method):
            return method in _METHODS["str"] and _is_safe(column)
        case ast.Attribute(value=column, attr=method):
            # Great Expectations' own form is written `notNull`, and read in any case.
            return method.lower() in _METHODS[None] and _is_safe(column)
    return False
