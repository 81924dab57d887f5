"""Chooses a picture's adaptive filters: fixed ones, those of earlier APSs, or new ones, and which each CTU uses.

Statistics only propose filters. Every choice rests on the exact error after filtering.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from vcodec.coding.filters.setup import alf_filters_of, build_alf_filters
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.filters import ALF_FIXED_SETS
from vcodec.coding.state.picture import CB, CR, Y
from vcodec.config.coding import Filters
from vcodec.encoder.filters.alf.survey import Steps, Survey, Table
from vcodec.encoder.filters.alf.training import CHROMA, CROSS, LUMA, train_filters
from vcodec.syntax.aps import AlfData
from vcodec.syntax.groups import AlfUse
from vcodec.syntax.parameter_sets import SliceAps
from vcodec.threads.scheduler import Task

_SCALE = 256  # costs are integers, in units of 1/_SCALE of a squared error
_FLAG_BITS = 0.6  # estimated for a CTB's on/off flag
_ON_BITS = 1.0  # more for a flag that is on
_ID_BITS = 3  # of an APS id in the slice header
_SWITCH_BITS = 7  # of the slice header's other ALF syntax
_APS_BITS = 32  # half of what precedes its filters, as later pictures share the gain
_MOST_LUMA_SETS = 7
_OFF = -1
_NO_FILTERS = AlfData()


@dataclass(frozen=True)
class _Candidate:
    """The filters of one kind in one APS, and what each does to the error of each CTU."""

    aps_id: int
    data: AlfData
    changes: Table  # [CTU][filter]; a luma filter set is one column
    new_bits: int = 0  # zero for an APS that was sent before


@dataclass(frozen=True)
class _Plan:
    """How one kind of filter (luma, chroma, CC-ALF of Cb or of Cr) is used. The default is not at all."""

    cost: int = 0  # the RD cost against not using it, times _SCALE
    candidates: list[_Candidate] = field(default_factory=list)  # the APSs that the slice names
    choices: Table = field(default_factory=lambda: np.array([_OFF]))  # each CTU's filter, or _OFF

    @property
    def is_used(self) -> bool:
        return bool((self.choices != _OFF).any())

    @property
    def new_data(self) -> AlfData | None:
        return next((candidate.data for candidate in self.candidates if candidate.new_bits), None)


def _cheapest(plans: Iterable[_Plan]) -> _Plan:
    return min(plans, key=lambda plan: plan.cost)


def _with_new_set(candidates: list[_Candidate], new_id: int) -> list[_Candidate]:
    """Return the candidates that remain if the new APS is sent, which replaces the earlier one of its id."""
    return [candidate for candidate in candidates if candidate.new_bits or candidate.aps_id != new_id]


def _without_new_set(candidates: list[_Candidate]) -> list[_Candidate]:
    return [candidate for candidate in candidates if not candidate.new_bits]


def _choose(candidates: list[_Candidate], changes: Table, bits: list[float], lambda_: float) -> _Plan:
    """Give each row of `changes` its cheapest column, or none. `bits` is what naming each column takes."""
    costs = changes * _SCALE + np.array([round(_SCALE * lambda_ * (each + _ON_BITS)) for each in bits])
    best = costs.min(axis=1)
    header_bits = _FLAG_BITS * len(changes) + sum(_ID_BITS + candidate.new_bits for candidate in candidates)
    cost = int(np.minimum(best, 0).sum()) + round(_SCALE * lambda_ * header_bits)
    return _Plan(cost, candidates, np.where(best < 0, costs.argmin(axis=1), _OFF))


def _choose_alternative(candidate: _Candidate, lambda_: float) -> _Plan:
    """Give each CTU one of an APS's chroma or CC-ALF filters, or none; use none at all if that costs less."""
    count = candidate.changes.shape[1]
    plan = _choose([candidate], candidate.changes, [min(i + 1, count - 1) for i in range(count)], lambda_)
    return plan if plan.cost < 0 else _Plan()


def _cross_taps(data: AlfData, component: int) -> list[list[int]]:
    return data.cc_cb if component == CB else data.cc_cr


class AlfSearch:
    """The ALF search for one picture, which has been through deblocking and SAO."""

    def __init__(
        self, effort: Filters, coded: CodedPicture, survey: Survey, lambda_: float, chroma_lambda: float
    ) -> None:
        self._effort = effort
        self._coded = coded
        self._survey = survey
        self._lambda, self._chroma_lambda = lambda_, chroma_lambda
        self._bit_depth = coded.sps.bit_depth
        self._ctu_count = survey.ctu_count
        self._ctus = coded.ctus.array["filters"][: self._ctu_count]
        self._fixed = np.zeros((self._ctu_count, ALF_FIXED_SETS), np.int64)  # [CTU][fixed filter set]: changes in error

    def choose(
        self, earlier: dict[int, AlfData], new_id: int | None, cross: bool
    ) -> Steps[tuple[AlfUse, SliceAps, AlfData | None]]:
        """Set the CTUs' choices. Return the slice's switches, the sets that it uses, and the one to send, if any.

        Without a `new_id` no filter is trained.
        """
        yield from self._measure_fixed_sets()
        kinds = [(yield from self._luma_candidates(earlier, new_id)), [], [], []]
        if self._coded.sps.component_count > 1:
            kinds[1] = yield from self._chroma_candidates(earlier, new_id)
        if cross:
            likely = self._plan_chroma(kinds[1])
            self._set_chroma(likely)
            for component in (CB, CR):
                kinds[1 + component] = yield from self._cross_candidates(earlier, new_id, component, likely)
        ways = [[_Plan()] * len(kinds), self._plan_all([_without_new_set(candidates) for candidates in kinds])]
        if new_id is not None:
            ways.append(self._plan_all([_with_new_set(candidates, new_id) for candidates in kinds]))
        return self._adopt(min(ways, key=self._total_cost))

    def _plan_all(self, kinds: list[list[_Candidate]]) -> list[_Plan]:
        return [self._plan_luma(kinds[0]), *map(self._plan_chroma, kinds[1:])]

    def _total_cost(self, plans: list[_Plan]) -> float:
        """Return the RD cost of all kinds in bits, since luma and chroma have lambdas of their own."""
        bits = _SWITCH_BITS * any(plan.is_used for plan in plans) + _APS_BITS * any(plan.new_data for plan in plans)
        return (
            bits + (plans[0].cost / self._lambda + sum(plan.cost for plan in plans[1:]) / self._chroma_lambda) / _SCALE
        )

    def _measure_fixed_sets(self) -> Task:
        """Measure in full the fixed filter sets that do best on a sample. The others count as doing nothing."""
        sets = [self._coded.filters.fixed_alf_sets[i] for i in range(ALF_FIXED_SETS)]
        chosen = np.arange(ALF_FIXED_SETS)
        if self._effort.alf_fixed_sets < ALF_FIXED_SETS:
            changes = yield from self._survey.luma_changes(sets, sampled=True)
            chosen = np.minimum(changes, 0).sum(axis=0).argsort(kind="stable")[: self._effort.alf_fixed_sets]
        self._fixed[:, chosen] = yield from self._survey.luma_changes([sets[i] for i in chosen])

    def _new_luma(self, sums: Table, new_id: int) -> Steps[_Candidate]:
        trained = train_filters(LUMA, sums, self._lambda, self._effort.alf_clipping)
        data = AlfData(luma=trained.filters, luma_coeff_delta_idx=trained.groups, luma_clip_flag=trained.clips)
        changes = yield from self._survey.luma_changes([build_alf_filters(data, self._bit_depth).luma])
        return _Candidate(new_id, data, changes, trained.bits)

    def _luma_candidates(self, earlier: dict[int, AlfData], new_id: int | None) -> Steps[list[_Candidate]]:
        """Return the earlier sets and a new one, trained again on just the CTUs that take it while those change."""
        old = {aps_id: data for aps_id, data in earlier.items() if data.luma}
        sets = [alf_filters_of(data, self._bit_depth).luma for data in old.values()]
        changes = yield from self._survey.luma_changes(sets)
        candidates = [_Candidate(aps_id, data, changes[:, i : i + 1]) for i, (aps_id, data) in enumerate(old.items())]
        if new_id is None:
            return candidates
        rivals = _with_new_set(candidates, new_id)
        trained_on = np.ones(self._ctu_count, np.bool_)
        sums = yield from self._survey.luma_sums(trained_on)
        tried = []
        for _ in range(self._effort.alf_passes):
            new = yield from self._new_luma(sums, new_id)
            tried.append(self._choose_luma([new, *rivals]))
            takers = tried[-1].choices == ALF_FIXED_SETS
            if len(tried) == self._effort.alf_passes or not takers.any() or (takers == trained_on).all():
                break
            sums += yield from self._survey.luma_sums(takers & ~trained_on)
            sums -= yield from self._survey.luma_sums(trained_on & ~takers)
            trained_on = takers
        return [_cheapest(tried).candidates[0], *candidates]

    def _choose_luma(self, candidates: list[_Candidate]) -> _Plan:
        count = len(candidates)
        bits = [4.0 + bool(count)] * ALF_FIXED_SETS + [0.5 + count.bit_length() - 1] * count
        return _choose(
            candidates, np.hstack([self._fixed, *(candidate.changes for candidate in candidates)]), bits, self._lambda
        )

    def _plan_luma(self, candidates: list[_Candidate]) -> _Plan:
        """Drop sets from the slice's list one by one, where they do not pay for their place."""
        best = self._choose_luma(candidates[:_MOST_LUMA_SETS])
        for dropped in best.candidates[::-1]:
            best = _cheapest(
                [self._choose_luma([candidate for candidate in best.candidates if candidate is not dropped]), best]
            )
        return best

    def _chroma_candidates(self, earlier: dict[int, AlfData], new_id: int | None) -> Steps[list[_Candidate]]:
        sets = [(aps_id, data, 0) for aps_id, data in earlier.items() if data.chroma]
        if new_id is not None:
            sums = yield from self._survey.chroma_sums()
            trained = train_filters(CHROMA, sums, self._chroma_lambda, self._effort.alf_clipping)
            if trained.cost < 0:
                sets.append((new_id, AlfData(chroma=trained.filters, chroma_clip_flag=trained.clips), trained.bits))
        candidates = []
        for aps_id, data, bits in sets:
            changes = yield from self._survey.chroma_changes(alf_filters_of(data, self._bit_depth))
            candidates.append(_Candidate(aps_id, data, changes, bits))
        return candidates

    def _plan_chroma(self, candidates: list[_Candidate]) -> _Plan:
        """Plan the chroma filters, or the cross-component filters of one component."""
        return _cheapest([_Plan(), *(_choose_alternative(candidate, self._chroma_lambda) for candidate in candidates)])

    def _cross_candidates(
        self, earlier: dict[int, AlfData], new_id: int | None, component: int, chroma: _Plan
    ) -> Steps[list[_Candidate]]:
        chroma_aps = alf_filters_of(chroma.candidates[0].data if chroma.candidates else _NO_FILTERS, self._bit_depth)
        sets = [(aps_id, data, 0) for aps_id, data in earlier.items() if _cross_taps(data, component)]
        if new_id is not None:
            sums = yield from self._survey.cross_sums(component, chroma_aps)
            trained = train_filters(CROSS, sums, self._chroma_lambda, False)
            if trained.cost < 0:
                new = AlfData()
                _cross_taps(new, component).extend(one.coeff for one in trained.filters)
                sets.append((new_id, new, trained.bits))
        if not sets:
            return []
        taps = [_cross_taps(data, component) for _, data, _ in sets]
        changes = yield from self._survey.cross_changes(component, chroma_aps, [one for each in taps for one in each])
        columns = np.split(changes, np.cumsum([len(each) for each in taps])[:-1], axis=1)
        return [_Candidate(aps_id, data, own, bits) for (aps_id, data, bits), own in zip(sets, columns, strict=True)]

    def _set_chroma(self, plan: _Plan) -> None:
        choices = np.broadcast_to(plan.choices, 2 * self._ctu_count).reshape(2, -1).T
        self._ctus["alf"][:, CB:], self._ctus["alf_choice"][:, CB:] = choices != _OFF, np.maximum(choices, 0)

    def _adopt(self, plans: list[_Plan]) -> tuple[AlfUse, SliceAps, AlfData | None]:
        """Write the plans into the CTUs, and return what `choose` does."""
        luma, chroma, cb, cr = plans
        self._ctus["alf"][:, Y], self._ctus["alf_choice"][:, Y] = luma.choices != _OFF, np.maximum(luma.choices, 0)
        self._set_chroma(chroma)
        self._ctus["cc_alf"][:, CB], self._ctus["cc_alf"][:, CR] = cb.choices + 1, cr.choices + 1
        new_luma, new_chroma, new_cb, new_cr = (plan.new_data or AlfData() for plan in plans)
        new = replace(
            new_luma,
            chroma=new_chroma.chroma,
            chroma_clip_flag=new_chroma.chroma_clip_flag,
            cc_cb=new_cb.cc_cb,
            cc_cr=new_cr.cc_cr,
        )
        ids = [[candidate.aps_id for candidate in plan.candidates] for plan in plans]
        sets = [[new if candidate.new_bits else candidate.data for candidate in plan.candidates] for plan in plans]
        chroma_id, cb_id, cr_id = (each[0] if each else 0 for each in ids[1:])
        use = AlfUse(
            enabled_flag=any(plan.is_used for plan in plans),
            aps_id_luma=ids[0],
            cb_enabled_flag=bool(self._ctus["alf"][:, CB].any()),
            cr_enabled_flag=bool(self._ctus["alf"][:, CR].any()),
            aps_id_chroma=chroma_id,
            cc_cb_enabled_flag=cb.is_used,
            cc_cb_aps_id=cb_id,
            cc_cr_enabled_flag=cr.is_used,
            cc_cr_aps_id=cr_id,
        )
        chroma_set, cb_set, cr_set = (each[0] if each else None for each in sets[1:])
        slice_aps = SliceAps(sets[0], chroma_set, cb_set, cr_set)
        return use, slice_aps, new if any(plan.new_data for plan in plans) else None
