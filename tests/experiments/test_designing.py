"""What `tune` draws, how its candidates race, and what it says of their choices."""

import random
from collections import Counter
from pathlib import Path

import attrs
import pytest
from plain import example

import varignon
from varignon.composer.grids import grid
from varignon.composer.space import classes_named
from varignon.composer.templates import Template
from varignon.composer.writing import classes_in
from varignon.experiments import tuning

PLANE = example("euclidean")


class Dice:
    tunes = True

    def __init__(self):
        self._random = random.Random(0)

    def pick(self, path, options):
        return self._random.choice(options)

    def number(self, path, low, high, *, whole):
        return (
            self._random.randint(int(low), int(high)) if whole else self._random.uniform(low, high)
        )


def drawn(spec, count=60, problem=PLANE, allowed=None):
    template, dice = Template(spec, [problem], allowed), Dice()
    return [template.fill(dice) for _ in range(count)]


def test_a_list_of_operators_is_any_subset_and_a_chain_has_any_length():
    subsets = [
        varignon.compose(each).destroy for each in grid(Template("alns(destroy=...)", [PLANE]))
    ]
    assert len(subsets) == len({frozenset(each) for each in subsets}) == 2**3 - 1
    tuned = {
        frozenset(map(type, varignon.compose(each).destroy)) for each in drawn("alns(destroy=...)")
    }
    assert len(tuned) == 7
    given = grid(Template("vns(local_search=chain({alt, ialt}))", [PLANE]))
    assert sorted(given) == [
        f"vns(local_search=chain([{each}]))" for each in ("alt, ialt", "alt", "ialt")
    ]
    chains = [
        varignon.compose(each).local_search for each in drawn("vns(local_search=chain(steps=...))")
    ]
    assert {len(each.steps) for each in chains} >= {1, 2, 3, 4}


def test_a_path_can_be_a_blank():
    solvers = [
        varignon.compose(each, PLANE) for each in drawn("auto(branch_and_price.pool=...)", 4)
    ]
    assert len({each.pool for each in solvers}) > 2


@pytest.mark.parametrize(
    ("spec", "problem", "idle"),
    [
        ("vns(neighbourhood=drop_add(...))", PLANE, "choose_site"),
        ("tabu(neighbourhood=interchange(...))", PLANE, "near"),
        ("tabu(..., neighbourhood=reallocation, local_search=alt)", PLANE, "entry_tenure"),
        ("vns(temperature=..., k_max=...)", PLANE, "temperature"),
        ("local_annealing(..., moves=natural)", example("discrete"), "far"),
        ("alns(..., destroy=[random_removal], repair=[needy_insertion])", PLANE, "reaction"),
        ("sequence([vns(..., local_search=alt)])", PLANE, "start"),
    ],
)
def test_what_has_no_effect_is_not_drawn(spec, problem, idle):
    assert not any(f"{idle}=" in each for each in drawn(spec, 10, problem))


def test_the_same_parameters_are_drawn_where_they_have_an_effect():
    assert "choose_site=" in drawn("tabu(neighbourhood=drop_add(...))", 1)[0]
    assert "near=" in drawn("vns(neighbourhood=interchange(...))", 1)[0]
    specs = drawn("vns(..., neighbourhood=p_median, local_search=alt, polish=None)", 20)
    pairs = Counter(("acceptance=None" in each, "temperature=" in each) for each in specs)
    assert pairs.keys() == {(True, False), (False, True)}


def test_the_space_keeps_to_the_named_components():
    allowed = classes_named(["brimberg2014", "annealing", "metropolis"])
    used = {
        cls for each in drawn("...", allowed=allowed) for cls in classes_in(varignon.compose(each))
    }
    assert {cls.__name__ for cls in used} == {
        *("Multistart", "Vns", "Annealing", "Metropolis", "RandomPoints", "RandomSites"),
        *("Interchange", "Alt", "Chain", "Descent", "FastInterchange", "Rls"),
    }
    with pytest.raises(varignon.SpecError, match="Did you mean brimberg2000"):
        classes_named(["brimberg200"])


@attrs.frozen(kw_only=True)
class Knobs(varignon.Metaheuristic):
    quality: int = varignon.parameter(1, low=0, high=60)
    decoy: float = varignon.parameter(0.5, low=0, high=1)

    def search(self, solution, run):
        raise NotImplementedError


class KnownCosts:
    """A pool whose runs cost the more, the further `quality` is from 40."""

    def run(self, jobs):
        for job in jobs:
            cost = job.case.problem.p * (
                100 + abs(getattr(job.solver.component, "quality", 0) - 40)
            )
            seconds = {"best": 0, "search": 0}
            yield job, {"status": "done", "error": None, "objective": cost, "seconds": seconds}

    def close(self):
        pass


def test_racing_finds_the_best_with_far_fewer_runs_and_names_the_choice_that_mattered(monkeypatch):
    pytest.importorskip("optuna")
    monkeypatch.setattr(tuning, "open_pool", lambda *_: KnownCosts())
    varignon.register(Knobs)
    options = {"p": range(2, 18), "holdout": [example("euclidean", seed=1)], "iterations": 1}
    spec = "knobs(quality=..., decoy=...)"
    found = varignon.tune([PLANE], spec, trials=32, out="out", **options)
    misses = [abs(varignon.compose(each).quality - 40) for each, _ in found.trials]
    assert abs(varignon.compose(found.solver).quality - 40) == min(misses)
    expected = [100 * ((100 + each) / (100 + min(misses)) - 1) for each in misses]
    assert [excess for _, excess in found.trials] == pytest.approx(expected)
    assert len(list(Path("out/runs").iterdir())) - len(found.holdout.runs) < 0.6 * 32 * 16
    quality, decoy = found.choices
    assert (quality["choice"], decoy["choice"]) == ("knobs.quality", "knobs.decoy")
    assert quality["test p"] < 0.01 < decoy["test p"]
    fewer = varignon.tune([PLANE], spec, trials=11, out="out", **options)
    assert [each for each, _ in fewer.trials] == [each for each, _ in found.trials[:11]]
    opened = varignon.tune([PLANE], "{knobs, vns}(...)", trials=3, out="other", **options)
    assert [each for each, _ in opened.trials[:2]] == ["knobs", "vns"]  # The defaults come first.
    with pytest.raises(varignon.SpecError, match="none of its blanks has any effect"):
        varignon.tune([PLANE], "vns(temperature=...)", out="out", **options)


def test_a_setting_that_does_not_suit_the_model_is_drawn_again(monkeypatch):
    pytest.importorskip("optuna")
    monkeypatch.setattr(tuning, "open_pool", lambda *_: KnownCosts())
    model = {"objective": "reliable(failure=0.2, levels=2, penalty=0)"}
    problem = varignon.Problem.discrete(PLANE.points, 3, **model)
    options = {"p": [3, 4], "iterations": 1, "trials": 8, "out": "out"}
    found = varignon.tune([problem], "vns(local_search=fast_interchange(...))", **options)
    assert ["pricing='sparse'" in spec for spec, _ in found.trials] == [True] * 8
    with pytest.raises(varignon.SpecError, match="smoothing does not suit"):
        varignon.tune([problem], "vns(local_search=smoothing, k_max=...)", **options)
