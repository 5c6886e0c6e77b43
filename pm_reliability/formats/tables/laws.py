"""Work out the law of each mode: the rate of one part, times the quantity, times the mode's ratio."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto

from ...model.lifetime import Component, Law
from ...model.spread import Spread
from ..unsure_rates import counted_law, lognormal_spread
from .cells import Cells
from .columns import Columns
from .items import UNSAVED
from .modes import ROUNDING, Mode, Modes
from .readings import Choice, Reading, choose
from .sheet import CellError, Remarks, Row
from .titles import Rank

REST = "other"  # the mode that takes what the ratios leave over


class Scope(Enum):
    """Whose rate a column gives, in an item that has ratios."""

    ITEM = auto()
    MODE = auto()
    UNCLEAR = auto()


class Laws:
    def __init__(self, table: list[Modes], columns: Columns, cells: Cells, remarks: Remarks) -> None:
        self._columns, self._cells, self._remarks = columns, cells, remarks
        self.used: set[int] = set()  # of the columns of rates, factors and counts
        self._shown: dict[int, set[Scope]] = {column: set() for column in columns.rates}
        for modes in table:
            for column, scopes in self._shown.items():
                scopes.add(self._shown_scope(modes, column))

    def component(self, modes: Modes) -> Component:
        has_rates = any(row.has(column) for row in modes.rows for column in self._columns.rates)
        if has_rates:
            modes = self._with_implied_ratios(modes)
        scopes = {column: self._scope(modes, column) for column in self._columns.rates}
        laws = {mode.name: self._law(modes, mode, scopes) for mode in modes.listed}
        ratios = [mode.ratio for mode in modes.listed if mode.ratio is not None]
        if ratios and abs(sum(ratios) - 1) > ROUNDING:
            self._account_for(sum(ratios), modes, scopes, laws)
        return Component(tuple(laws), tuple(laws.values()))

    def _with_implied_ratios(self, modes: Modes) -> Modes:
        """Rates of the modes beside that of their item show their ratios, so the two can be held to each other."""
        for column, title in self._columns.rates.items():
            rows = [mode.row for mode in modes.listed if mode.ratio is None and self._gives(mode.row, column)]
            if title.is_of_mode and len(rows) == len(modes.listed):
                rates = [self._cells.rate(row, column) for row in rows]
                ratios = [rate / sum(rates) if any(rates) else 1 / len(rates) for rate in rates]
                listed = [mode._replace(ratio=ratio) for mode, ratio in zip(modes.listed, ratios, strict=True)]
                return modes._replace(listed=listed)
        return modes

    def _shown_scope(self, modes: Modes, column: int) -> Scope:
        """An item's rate is given once, or is the same whatever the ratio."""
        ratios = {mode.ratio for mode in modes.listed}
        rows = [row for row in modes.rows if self._gives(row, column)]
        if None in ratios or not rows:
            return Scope.UNCLEAR
        try:
            rates = {self._cells.rate(row, column) for row in rows}
        except CellError:
            return Scope.UNCLEAR  # the mistake is reported if the cell is needed
        if len(rates) > 1:
            return Scope.MODE
        return Scope.ITEM if len(ratios) > 1 or len(rows) < len(modes.rows) else Scope.UNCLEAR

    def _scope(self, modes: Modes, column: int) -> Scope:
        if self._columns.rates[column].is_of_mode or modes.listed[0].ratio is None:
            return Scope.MODE
        scope = self._shown_scope(modes, column)
        if scope is Scope.UNCLEAR:  # then it is as in the other items
            return next((other for other in (Scope.MODE, Scope.ITEM) if other in self._shown[column]), scope)
        return scope

    def _gives(self, row: Row, column: int) -> bool:
        return row.has(column) and column not in row.typed.unsaved

    def _law(self, modes: Modes, mode: Mode, scopes: dict[int, Scope]) -> Law:
        sources = {}
        for column, scope in scopes.items():
            row = mode.row if scope is Scope.MODE else modes.source(mode, column)
            if row and row.has(column):
                sources[column] = row
        if not sources:
            return self._counted(modes, mode)
        choice = self._chosen(modes, mode, sources, scopes)
        if self._columns.failures is not None and mode.row.has(self._columns.failures):
            message = "a row has a rate and also failures, and the rate was used; leave it empty to use the failures"
            self._remarks.add(message, mode.row)
        is_divided = mode.ratio is not None and len(modes.listed) + (mode.ratio < 1) > 1
        return Law(choice.rate, spread=self._lognormal(modes, mode, is_divided))

    def _chosen(self, modes: Modes, mode: Mode, sources: dict[int, Row], scopes: dict[int, Scope]) -> Choice:
        titles = self._columns.rates
        rank = min(titles[column].rank for column in sources)
        deciding = [column for column in sources if titles[column].rank == rank]
        saved = [column for column in deciding if self._gives(sources[column], column)] or deciding
        for column in set(deciding) - set(saved):
            self._remarks.add(f"the other columns were used, since {UNSAVED}", sources[column], column)
        readings = [self._reading(modes, mode, sources[column], column, scopes[column]) for column in saved]
        choice = choose(readings)
        for column in sources:  # a column of a later rank only helps to settle what these mean
            if not choice.is_only and column not in deciding and self._gives(sources[column], column):
                with suppress(CellError):
                    witness = self._reading(modes, mode, sources[column], column, scopes[column])
                    if choose([*readings, witness]).is_agreed:
                        readings.append(witness)
                        choice = choose(readings)
        self.used.update(reading.column for reading in readings)
        self._explain(choice, modes, mode, readings, scopes)
        return choice

    def _reading(self, modes: Modes, mode: Mode, row: Row, column: int, scope: Scope) -> Reading:
        title = self._columns.rates[column]
        rate = self._cells.rate(row, column)
        if title.rank is Rank.BASE:
            rate *= self._factor(modes, mode, column)
        if scope is not Scope.MODE and mode.ratio is not None:
            rate *= mode.ratio
        quantity = 1.0 if title.is_total else self._quantity(modes, mode)
        if title.is_each or quantity <= 1 or rate == 0:
            return Reading(column, (rate * quantity,))
        return Reading(column, (rate * quantity, rate))

    def _explain(
        self, choice: Choice, modes: Modes, mode: Mode, readings: list[Reading], scopes: dict[int, Scope]
    ) -> None:
        """Say which reading was taken, wherever there was another."""
        title, row = self._cells.title(choice.column), mode.row
        titles = [self._columns.rates[reading.column] for reading in readings]
        if not choice.is_agreed:
            message = f"the columns disagree about the rate of {modes.item}"
            if not any(each.is_each or each.is_total or each.is_of_mode or each.rank for each in titles):
                raise CellError(message, row)
            self._remarks.add(f"{message}; the highest was used, from {title}", row, choice.column, kind="disagree")
        if not choice.is_only:
            self._say_multiplied(f"{title} could be a rate each or a total", "add 'each' or 'total' to its title", row)
        if mode.ratio in (None, 1) or any(each.is_of_mode for each in titles):
            return
        if all(scopes[reading.column] is Scope.MODE for reading in readings):
            reading = "differs among the modes of an item, so it was read as each mode's own, and no ratio was applied"
            self._remarks.add(f"{title} {reading}; add 'mode' to its title if so", row, choice.column)
        elif scopes[choice.column] is Scope.UNCLEAR and titles[0].rank is not Rank.BASE and not titles[0].is_each:
            reading = "was read as the rate of the whole item, and multiplied by the ratio"
            self._remarks.add(f"{title} {reading}; if it is each mode's own, add 'mode' to it", row, choice.column)

    def _say_multiplied(self, doubt: str, advice: str, row: Row) -> None:
        quantity = self._cells.title(self._columns.quantities[0])
        self._remarks.add(f"{doubt}; it was read as each, and multiplied by {quantity}; {advice}", row)

    def _quantity(self, modes: Modes, mode: Mode) -> float:
        sources = {column: modes.source(mode, column) for column in self._columns.quantities}
        given = {self._cells.quantity(row, column) for column, row in sources.items() if row}
        if len(given) > 1:
            titles = " and ".join(map(self._cells.title, sources))
            raise CellError(f"{titles} disagree about the quantity of {modes.item}; keep one", mode.row)
        if sources and not given:
            self._remarks.add(f"{modes.item} has no quantity, so 1 was taken", modes.rows[0], kind="no quantity")
        if given == {0}:
            self._remarks.add(f"the quantity of {modes.item} is 0, so it never fails", mode.row, kind="none fitted")
        return given.pop() if given else 1.0

    def _factor(self, modes: Modes, mode: Mode, base: int) -> float:
        sources = {column: row for column in self._columns.factors if (row := modes.source(mode, column))}
        if sources:
            self.used.update(sources)
            titles = ", ".join(map(self._cells.title, self._columns.factors))
            advice = "for any other formula, add a column 'Failure rate' with the result"
            self._remarks.add(f"{self._cells.title(base)} was multiplied by {titles}; {advice}", mode.row, base)
        return math.prod(self._cells.number(row, column) for column, row in sources.items())

    def _lognormal(self, modes: Modes, mode: Mode, is_divided: bool) -> Spread | None:
        column = self._columns.error_factor
        row = modes.source(mode, column) if is_divided else mode.row
        if row and not row.has(column):
            row = row.unmerged()
        if column is None or not row or not row.has(column):
            return None
        factor = self._cells.number(row, column)
        try:
            spread = lognormal_spread(factor)
        except ValueError as error:
            raise CellError(str(error), row, column) from None
        factors = {self._cells.number(other, column) for other in modes.rows if other.has(column)}
        return replace(spread, is_of_component=is_divided and len(factors) == 1)

    def _counted(self, modes: Modes, mode: Mode) -> Law:
        failures, exposure = self._columns.failures, self._columns.exposure
        counts = {row.text(failures) for row in modes.rows if row.has(failures)}
        ratio = mode.ratio if len(counts) == 1 else None
        count_row = mode.row if ratio is None else modes.source(mode, failures)
        time_row = modes.source(mode, exposure)
        name = f"{modes.item}.{mode.name}" if mode.name else modes.item
        if failures is None or exposure is None or not count_row or not count_row.has(failures):
            hint = "; give it one, or give every mode a ratio" if len(modes.rows) > 1 else ""
            raise CellError(f"{name} has no rate{hint}", mode.row, next(iter(self._columns.rates), failures))
        if not time_row:
            raise CellError(f"{name} has failures and no exposure", mode.row, exposure)
        if mode.row.has(self._columns.error_factor):
            message = "failures and exposure give the rate and its spread, so an error factor cannot stand beside them"
            raise CellError(message, mode.row, self._columns.error_factor)
        count, time = self._cells.number(count_row, failures), self._cells.exposure(time_row, exposure)
        try:
            law = counted_law(count, time)
        except ValueError as error:
            raise CellError(f"{name}: {error}", count_row) from None
        self.used.update((failures, exposure))
        quantity = self._quantity(modes, mode)
        if quantity > 1:
            doubt = "the exposure could be of each part, summed, or of the whole quantity"
            self._say_multiplied(doubt, "if it is of the whole quantity, make that 1", mode.row)
        if ratio is None or law.spread is None:
            return replace(law, rate=law.rate * quantity)
        return Law(law.rate * quantity * ratio, spread=replace(law.spread, is_of_component=True))

    def _account_for(self, whole: float, modes: Modes, scopes: dict[int, Scope], laws: dict[str, Law]) -> None:
        """Ratios that fall short leave a rest, without which the item as a whole would fail too seldom."""
        first = max(modes.listed, key=lambda mode: mode.ratio or 0)
        message = f"the ratios of {modes.item} add up to {whole:.1%}"
        if whole > 1 or not first.name:
            self._remarks.add(f"{message}, and were used as they are", modes.rows[0], kind="ratios as they are")
            return
        if first.ratio:
            rest = replace(laws[first.name], rate=laws[first.name].rate / first.ratio * (1 - whole))
        else:
            rest = self._law(modes, first._replace(ratio=1.0), scopes)
        name = next((name for name in laws if name.lower() == REST), REST)
        laws[name] = replace(rest, rate=rest.rate + laws.get(name, Law()).rate)
        message += f", so the rest of its rate went to the mode {name!r}; list every mode to avoid that"
        self._remarks.add(message, modes.rows[0], kind="ratios fall short")
