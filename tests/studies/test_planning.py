from itertools import permutations, product

import numpy as np
import pytest

from ewlib import designs
from ewlib.laws import ExpWeibull, quantile
from ewlib.studies import planning
from ewlib.studies._expectations import rank_chances
from ewlib.studies.planning import best_inspections, best_removals, compare_designs

LAW = ExpWeibull(power=1.5, shape=2, scale=100)


@pytest.mark.parametrize("target", [None, quantile(0.1), quantile(0.9)])
@pytest.mark.parametrize("limit", [None, 100])
def test_the_search_agrees_with_a_table_of_every_scheme(target, limit):
    schemes = [designs.Progressive(r) for r in product(range(5), repeat=4) if sum(r) == 4]
    table = compare_designs(schemes, LAW, target=target, fixed="power")
    sd = table[table.duration <= (limit or np.inf)].iloc[:, -1]
    plan = best_removals(8, 4, LAW, target=target, fixed="power", max_duration=limit)
    assert (repr(plan.design), plan.sd) == (sd.idxmin(), pytest.approx(sd.min()))


@pytest.mark.parametrize("limit", [None, 90, 120])
def test_the_local_search_comes_close_to_the_best(limit, monkeypatch):
    best = best_removals(18, 6, LAW, target=quantile(0.5), max_duration=limit)
    monkeypatch.setattr(planning, "_MOST_ENUMERATED", 0)
    local = best_removals(18, 6, LAW, target=quantile(0.5), max_duration=limit)
    assert (best.exhaustive, local.exhaustive) == (True, False)
    assert local.sd == pytest.approx(best.sd, rel=0.01)
    assert local.duration <= (limit or np.inf)


def test_one_inspection_of_an_exponential_solves_the_known_equation():
    law = ExpWeibull(power=1, shape=1, scale=1e6)
    (time,) = best_inspections(30, 1, law, fixed=["power", "shape"]).design.times
    assert time / 1e6 == pytest.approx(2 * (1 - np.exp(-time / 1e6)), rel=1e-4)


def test_no_random_schedule_beats_the_chosen_one():
    plan = best_inspections(20, 4, LAW, target=quantile(0.1), max_duration=120, shares=[0.2] * 3)
    assert plan.design.times[-1] <= 120
    times = np.sort(np.random.default_rng(1).uniform(0, 120, (150, 4)))
    rivals = [designs.ProgressiveInterval(20, t, shares=[0.2] * 3) for t in times]
    assert plan.sd <= compare_designs(rivals, LAW, target=quantile(0.1)).iloc[:, -1].min()


def test_edge_cases_and_impossible_requests():
    assert best_removals(5, 1, LAW, fixed=["power", "shape"]).design.removals == (4,)
    assert best_removals(3, 3, LAW).design.removals == (0, 0, 0)
    with pytest.raises(ValueError, match="quickest"):
        best_removals(8, 4, LAW, max_duration=5)
    with pytest.raises(ValueError, match="as many inspections"):
        best_inspections(8, 2, LAW)
    with pytest.raises(ValueError, match="target is fixed"):
        best_removals(8, 4, LAW, target="power", fixed="power")


def test_the_chances_of_ranks_match_a_count_over_every_order_of_the_lifetimes():
    schemes = np.array([r for r in product(range(4), repeat=3) if sum(r) == 3])
    seen, last = np.zeros((2, len(schemes), 6))
    for (row, removals), order in product(enumerate(schemes), permutations(range(6))):
        running = list(order)
        for removed in removals:
            running.remove(rank := min(running))
            del running[:removed]
            seen[row, rank] += 1 / 720
        last[row, rank] += 1 / 720
    assert np.array(rank_chances(schemes)) == pytest.approx(np.array([seen, last]))
