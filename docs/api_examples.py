"""The examples of api.md: each cell goes under the name in its first line, and they run as one."""

# %% all
import attrs

import varignon
from varignon import kernels

points = [[0, 0], [1, 0], [10, 0], [11, 0], [30, 0]]
problem = varignon.Problem.discrete(points, p=2, weights=[3, 1, 1, 2, 1])

# %% varignon.Budget
budget = varignon.Budget(time=6) & varignon.Budget(iterations=10)
assert budget.share(0.5) == varignon.Budget(time=3, iterations=5)
assert [(each.time, each.iterations) for each in budget.split(3)] == [(2, 4), (2, 3), (2, 3)]

# %% varignon.Problem
anywhere = varignon.Problem.continuous(points, p=2, metric="manhattan")
on_plots = varignon.Problem.discrete(points, candidates=[[0, 1], [12, 1]], opening_costs=[9, 5])
hubs = varignon.Problem.flows(origins=points, destinations=points[::-1], p=1)
table = varignon.Problem.from_costs([[4, 9], [7, 2], [5, float("inf")]], p=1)
roads = varignon.Problem.from_graph([(0, 1, 2.5), (1, 2, 4.0)], p=1)
fairest = problem.with_model(2, objective="centre")


# %% varignon.Run
@attrs.frozen(kw_only=True)
class TwoStages(varignon.Metaheuristic):
    def search(self, solution, run):
        run.solve("tabu", solution, run.remaining.share(0.25))
        run.note(f"Tabu search made {run.iterations} iterations.")
        run.solve("vns", solution)


assert "Tabu search made 5 iterations." in varignon.solve(problem, TwoStages(), iterations=20).notes

# %% varignon.Solution
solution = varignon.Solution(problem, [0, 4])
facility, price = solution.price_swap(3)
with solution.trial() as trial:
    solution.move(facility, 3)
    solution.reassign()
    if trial.improved:
        trial.keep()
assert (solution.sites.tolist(), solution.cost, price) == ([0, 3], 21, -12)

# %% varignon.ablate
ablation = varignon.ablate(
    {"line": problem}, "vns(k_max=2)", seeds=2, iterations=10, workers=1, out="ablation"
)
print(ablation.contributions()["change"])

# %% varignon.appraise
result = varignon.appraise(problem, varignon.solve(problem), against=[0, 4])
assert result.today.objective - result.objective == 12
print(result)

# %% varignon.compare
experiment = varignon.compare(
    {"line": problem}, ["vns", "tabu"], seeds=2, iterations=10, workers=1, out="comparison"
)
print(experiment.report())

# %% varignon.compose
assert varignon.compose("vns(k_max=2 * p)", problem).k_max == 4

# %% varignon.evaluate
assert varignon.evaluate(problem, [0, 4]).objective == 33


# %% varignon.hookimpl
@varignon.hookimpl
def varignon_presets():
    return {"mine.short": "vns(k_max=3)"}


# %% varignon.load
varignon.solve(problem).save("result.json")
assert varignon.load("result.json").objective == 21


# %% varignon.parameter
@attrs.frozen
class Settle:
    rounds: int = varignon.parameter("p", "How often to locate and reassign.", low=1)

    def improve(self, solution, run):
        for _ in range(self.rounds):
            solution.locate()
            solution.reassign()


# %% varignon.read
towns = varignon.read("examples/towns.csv", p=5, weight="population", discrete=True)
print(*towns.notes)

# %% varignon.register
varignon.register(Settle)
varignon.solve(problem, "vns(local_search=settle(rounds=3))", iterations=10)

# %% varignon.solve
result = varignon.solve(problem)
assert (sorted(result.sites), result.objective, result.lower_bound) == ([0, 3], 21, 21)
result = varignon.solve(problem, "tabu", iterations=20, seed=1, start=[0, 4])

# %% varignon.solve_scenarios
shifted = varignon.Problem.discrete(points, p=2, weights=[1, 1, 1, 1, 9])
study = varignon.solve_scenarios({"now": problem, "later": shifted})
assert study.regrets["now"]["now"] == 0 < study.regrets["now"]["later"]

# %% varignon.sweep
assert [each.objective for each in varignon.sweep(problem, range(1, 4))] == [61, 21, 2]

# %% varignon.to_spec
assert varignon.to_spec(Settle(rounds=3)) == "settle(rounds=3)"

# %% varignon.tune
tuning = varignon.tune(
    {"line": problem}, "vns(k_max=...)", p=[1, 2], trials=3, iterations=5, workers=1, out="tuning"
)
print(tuning.solver)

# %% varignon.testing.check
varignon.testing.check(Settle)
varignon.testing.check("settle(rounds=1)", [fairest, on_plots])


# %% varignon.kernels.Catchment
@kernels.kernel
def count_within(catchment: kernels.Catchment, space: kernels.Space, radius: float) -> int:
    for customer in range(space.customers):
        kernels.set_limit(catchment, customer, radius)
    return kernels.gather(catchment, kernels.at_site(space.sites, 2))


space = solution.state.space
catchment = kernels.new_catchment(space, kernels.Meter())
count = count_within(catchment, space, 9.0)
assert sorted(space.row[catchment.hits[:count]]) == [1, 2, 3]


# %% varignon.kernels.Struct
class Tally(kernels.Struct):
    counts: kernels.Ints
    greatest: int


@kernels.routine
def add_one(tally: Tally, facility: int) -> None:
    tally.counts[facility] += 1
    tally.greatest = max(tally.greatest, tally.counts[facility])


@kernels.kernel
def count_customers(state: kernels.State, tally: Tally) -> None:
    for customer in range(state.space.customers):
        add_one(tally, state.assigned[customer])


tally = Tally(counts=kernels.ints(len(solution)))
count_customers(solution.state, tally)
assert (tally.counts.tolist(), tally.greatest) == ([2, 3], 3)


# %% varignon.column
@attrs.frozen(kw_only=True)
class Rent:
    per_site: kernels.Floats = varignon.column("sites", "What each site costs.", low=0)

    def price(self, plan):
        return plan.values_of(self.per_site).sum()


rented = problem.with_model(terms=[Rent(per_site=[1, 2, 3, 4, 5])])
assert varignon.evaluate(rented, [0, 3]).breakdown["rent"] == 5


# %% varignon.table
@attrs.frozen(kw_only=True)
class NearPorts:
    ports: varignon.Table = varignon.table("The ports.")

    def violation(self, plan):
        return (plan.distances_from(self.ports).min(axis=0) > 5).sum()


by_the_sea = problem.with_model(terms=[NearPorts(ports=[[0, 3], [30, 3]])])
assert sorted(varignon.solve(by_the_sea, iterations=30).sites) == [1, 4]

# %% varignon.is_finite
assert varignon.is_finite(varignon.compose("vns(iterations=5)"))
assert not varignon.is_finite(varignon.compose("vns"))
