"""Queries that are turned into SQL once, for the requests that follow every key press.

Django takes several times as long to build a small query as the database takes to answer it. Only
the SQL is kept: every call reads the database. This rests on Django's private compiler, so use it
only where `ippann benchmark queries` shows a millisecond or more saved for each sentence.
"""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime
from functools import cached_property
from inspect import signature
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Expression, Field, QuerySet

Row = TypeVar("Row")
_Argument = int | str | datetime


class _Parameter(Expression):
    def __init__(self, number: int) -> None:
        super().__init__(output_field=Field())
        self.number = number

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return "%s", [self]


class Prepared(Generic[Row]):
    """Wraps a function that returns a queryset. Calling the wrapper returns that queryset's rows.

    The function runs once, with placeholders for its arguments, so it can only hand them to
    lookups. Arguments are numbers, strings or times. Rows are models, or the tuples of
    `values_list`.
    """

    def __init__(self, queryset: Callable[..., QuerySet[Any, Row]]) -> None:
        self.queryset = queryset

    def __call__(self, *arguments: _Argument) -> list[Row]:
        sql, parameters, read = self._compiled
        database = connections[DEFAULT_DB_ALIAS]
        adapt = database.ops.adapt_datetimefield_value
        given = [adapt(one) if isinstance(one, datetime) else one for one in arguments]
        values = [given[p.number] if isinstance(p, _Parameter) else p for p in parameters]
        with database.cursor() as cursor:
            cursor.execute(sql, values)
            return read(cursor.fetchall())

    def first(self, *arguments: _Argument) -> Row | None:
        return next(iter(self(*arguments)), None)

    @cached_property
    def _compiled(self) -> tuple[str, Any, Callable[[list[Any]], list[Row]]]:
        count = len(signature(self.queryset).parameters)
        query = self.queryset(*map(_Parameter, range(count))).query
        compiler: Any = query.get_compiler(DEFAULT_DB_ALIAS)
        sql, parameters = compiler.as_sql()
        columns = [column for column, *_ in compiler.select]
        converters = compiler.get_converters(columns)
        build = tuple if query.values_select else _model_builder(compiler.klass_info, columns)

        def read(rows: list[Any]) -> list[Any]:
            return [
                *map(build, compiler.apply_converters(rows, converters) if converters else rows)
            ]

        return sql, parameters, read


def _model_builder(table: dict[str, Any], columns: list[Any]) -> Callable[[Any], Any]:
    """Return a function that makes a row's model, and those that `select_related` has joined."""
    model, own = table["model"], table["select_fields"]
    names = [columns[at].target.attname for at in own]
    related = table.get("related_klass_infos", ())
    joined = [(one["local_setter"], _model_builder(one, columns)) for one in related]

    def build(row: Any) -> Any:
        instance = model.from_db(DEFAULT_DB_ALIAS, names, [row[at] for at in own])
        if instance.pk is None:  # an outer join found nothing
            return None
        for attach, build_related in joined:
            attach(instance, build_related(row))
        return instance

    return build
