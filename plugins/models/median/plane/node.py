"""One node of the tree: its programme, and the steps that raise and prove its bound."""

import math
from collections.abc import Generator

import attrs
import numpy as np

from varignon.kernels import Floats, Ints, floats, ints

from ....tools.pacing import CALL_WORK
from ..lists import set_caps
from .cells import Survey, new_survey, search_cells
from .cuts import Findings, examine
from .master import WIDTH, Columns, Rows, copy_columns, new_columns, settle
from .peaks import Pricing, climb_from
from .setting import Setting

type Steps[Outcome] = Generator[None, None, Outcome]  # work that pauses about every 10 ms

_ROUND_WORK = 150_000  # of the Python around a round
_FEWEST_STEPS, _MOST_STEPS = 8, 30  # of the method of multipliers, in a round: as many as take
_STEPS_WORK = 40_000_000  # about this much work, since they cannot pause
_IDLE = 40  # rounds after which a column that is not in use is dropped,
_POOL, _SMALL_POOL = 30, 100_000  # or sooner, to keep to so many entries for each row and this more
# For each facility, a round climbs from so many columns and customers, and a survey may add so
# many columns; and so many customers are examined for cuts.
_FROM_COLUMNS, _FROM_CUSTOMERS, _PEAKS, _EXAMINED = 3.0, 0.5, 4, 40
_IDLE_CHANCE = 0.01  # of being climbed from, beside that of a column in full use
_EPSILON = 1e-15  # several times the error of one operation


@attrs.frozen
class Cuts:
    """The rows beyond those of the customers and the count."""

    members: Ints  # a row of three for each
    demand: Floats
    sign: Floats  # that of the multiplier: 1 for "at least", -1 for "at most"

    def plus(self, members: Ints, demand: float, sign: float) -> Cuts:
        count = len(members)
        return Cuts(
            np.vstack([self.members, members]),
            np.append(self.demand, floats(count, demand)),
            np.append(self.sign, floats(count, sign)),
        )

    def only(self, kept: np.ndarray) -> Cuts:
        return Cuts(self.members[kept], self.demand[kept], self.sign[kept])


NO_CUTS = Cuts(ints(0).reshape(0, WIDTH), floats(0), floats(0))


class Node:
    """The partitions that keep to some decisions about pairs, which are among its cuts."""

    def __init__(
        self, setting: Setting, cuts: Cuts, multipliers: Floats, columns: Columns, bound: float
    ) -> None:
        self.setting, self.columns = setting, columns
        self.bound = bound
        """None of its partitions costs less."""
        self.estimate = -math.inf
        """About what the programme costs. It proves nothing."""
        self.cuts = cuts
        self.rows = self._rows_with(multipliers)

    def _rows_with(self, multipliers: Floats) -> Rows:
        """New cuts begin with a multiplier of 0."""
        setting, cuts, n = self.setting, self.cuts, len(self.setting.demand) - 1
        members, count = cuts.members.ravel(), n + 1 + len(cuts.sign)
        order = np.argsort(members, kind="stable")
        return Rows(
            customers=n,
            count=count,
            demand=np.append(setting.demand, cuts.demand),
            multiplier=np.append(multipliers, floats(count - len(multipliers))),
            low=np.append(setting.low, np.where(cuts.sign > 0, 0.0, -math.inf)),
            high=np.append(setting.high, np.where(cuts.sign > 0, math.inf, 0.0)),
            stiffness=floats(count),
            first_cut=np.searchsorted(members[order], np.arange(n + 1)),
            cuts=n + 1 + order // WIDTH,
            tally=ints(count),
            mark=setting.mark,
        )

    def add_cuts(self, triples: Ints) -> None:
        """Those that have come to nothing make room."""
        n, multiplier = self.rows.customers, self.rows.multiplier
        kept = (multiplier[n + 1 :] != 0) | (self.cuts.members[:, -1] < 0)
        self.cuts = self.cuts.only(kept).plus(triples, 1.0, -1.0)
        self.rows = self._rows_with(np.append(multiplier[: n + 1], multiplier[n + 1 :][kept]))

    def improve(self, rounds: int, stiffness: float, hints: Floats) -> Steps[None]:
        """Solve the programme further. New columns are sought around those in use, and the hints."""
        setting, rows, n = self.setting, self.rows, self.rows.customers
        sizes = setting.sizes(rows.multiplier[:n])
        of_cuts = sizes[self.cuts.members[:, :2]].mean(axis=1)
        # Every column has the count, so with many facilities a stiff one would hold them all still.
        of_count = sizes.sum() / setting.facilities**2
        rows.stiffness = stiffness * np.concatenate([sizes, [of_count], of_cuts])
        for _ in range(rounds):
            starts = np.vstack([hints, self._starts()]).ravel()
            self.columns, hints = self.kept_columns(_IDLE, len(starts) // 3), hints[:0]
            pricing = self.pricing(rows)
            while not climb_from(pricing, starts, setting.meter.work + CALL_WORK):
                yield
            entries = int(self.columns.start[self.columns.count])
            steps = min(max(_STEPS_WORK // (2 * entries + 1), _FEWEST_STEPS), _MOST_STEPS)
            self.estimate = setting.constant + settle(rows, self.columns, steps, setting.meter)
            setting.meter.work += _ROUND_WORK + 20 * n
            yield

    def prove(self, loss: float) -> Steps[None]:
        """Raise the bound to what the multipliers prove, giving away about `loss` to save work.

        A partition costs at least the sum of multiplier times demand, less its clusters' worth.
        """
        setting = self.setting
        survey = yield from self.survey(loss / setting.most_facilities)
        rows = survey.pricing.rows
        magnitude = np.sum(np.abs(rows.multiplier) * np.maximum(rows.demand, 1.0))
        magnitude += setting.constant
        rounding = _EPSILON * (rows.count + 100) * magnitude + setting.blur
        worth = setting.most_facilities * survey.ceiling
        offered = setting.constant + math.fsum(rows.multiplier * rows.demand)
        self.bound = max(self.bound, float(offered - worth - rounding))

    def survey(self, tolerance: float) -> Steps[Survey]:
        """A complete search of the cells. It lowers a copy of the multipliers, and adds columns."""
        setting, own = self.setting, self.rows
        self.columns = self.kept_columns(_IDLE, _PEAKS * setting.facilities)
        rows = self._rows_with(np.clip(own.multiplier, own.low, own.high))
        survey = new_survey(setting.terrain, self.pricing(rows), setting.paying, tolerance)
        while not search_cells(survey, setting.meter.work + CALL_WORK):
            yield
        return survey

    def examine(self) -> Findings:
        setting, rows = self.setting, self.rows
        customers = setting.random.permutation(setting.paying)[: _EXAMINED * setting.facilities]
        gains = setting.gains(rows.multiplier[: rows.customers], self.columns)
        return examine(rows, self.columns, gains, customers, setting.stream, setting.meter)

    def kept_columns(self, idle: int, room: int) -> Columns:
        """A copy of those that were in use within so many rounds, with room for more."""
        old, rows = self.columns, self.rows
        lengths, ages = np.diff(old.start[: old.count + 1]), old.idle[: old.count]
        up_to_age = np.cumsum(np.bincount(ages, lengths))
        affordable = np.searchsorted(up_to_age, _POOL * rows.count + _SMALL_POOL)
        kept = np.flatnonzero(ages <= min(idle, int(affordable)))
        entries = int(lengths[kept].sum())
        usual = max(entries // max(len(kept), 1), rows.count // self.setting.facilities)
        # This is only a guess, and columns that find no room are left out.
        for_cuts = rows.count + (entries // 2 if room else 0)
        new = new_columns(len(kept) + room, entries + for_cuts + 2 * room * usual)
        copy_columns(rows, old, kept, new, self.setting.subset.chosen)
        self.setting.meter.work += 6 * entries
        return new

    def _starts(self) -> Floats:
        """Places of columns, as they are in use, and of some customers."""
        setting, columns = self.setting, self.columns
        usage, random = columns.usage[: columns.count], setting.random
        keys = (usage + _IDLE_CHANCE) * random.random(columns.count)
        drawn = np.argsort(-keys, kind="stable")[: int(_FROM_COLUMNS * setting.facilities) + 5]
        homes = random.choice(setting.paying, int(_FROM_CUSTOMERS * setting.facilities) + 2)
        places = columns.places.reshape(-1, 3)[drawn]
        return np.vstack([places, setting.homes[homes]])

    def pricing(self, rows: Rows) -> Pricing:
        setting, n = self.setting, rows.customers
        setting.subset.present = ints(rows.count)
        bonuses = np.repeat(np.maximum(rows.multiplier[n + 1 :], 0.0), WIDTH)
        setting.subset.bonus[:] = np.bincount(self.cuts.members.ravel() + 1, bonuses, n + 1)[1:]
        set_caps(
            setting.catchment, setting.state.tariff, rows.multiplier[:n] + setting.subset.bonus
        )
        return Pricing(
            state=setting.state,
            rows=rows,
            columns=self.columns,
            subset=setting.subset,
            catchment=setting.catchment,
            opening=setting.opening,
        )
