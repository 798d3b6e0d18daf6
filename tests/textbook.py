"""Random studies, each stated three times: as terms, as the textbook MIP, and as plain arithmetic."""

import itertools

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import coo_array

from varignon import Problem, plugins

COSTS = ["inbound", "supply", "handling", "closing", "unserved", "opening"]
RULES = ["min_load", "balance", "service", "budget", "choose", "apart", "same"]
LIMITS = ["capacities", "split", "max_distance", "fixed", "free"]
SLACK = 1e-8


def between(a, b):
    return np.linalg.norm(a[:, None] - b, axis=2)


class Study:
    def __init__(self, seed, n, m, objective="median", words=None):
        random = np.random.default_rng(seed)
        self.n, self.m, self.objective = n, m, objective
        self.points, self.sites, self.sources = (random.random((k, 2)) for k in (n, m, 3))
        self.weights = random.integers(1, 10, n).astype(float)
        self.demands = random.integers(1, 10, n) * 1.0 if random.random() < 0.5 else self.weights
        offered = RULES + LIMITS + (COSTS if objective == "median" else [])
        has = set(words or [word for word in offered if random.random() < 0.27])
        if objective == "fewest":
            has |= {"free", "service"}
        if "free" in has:
            has -= {"balance"}
            has |= {"median": {"opening"}, "coverage": {"budget"}, "fewest": set()}[objective]
        if not has & {*RULES, *COSTS[:-1]}:
            has.add("budget")
        self.has = has - {"inbound"} if "supply" in has else has
        usual, total = int(random.integers(2, max(3, m // 3 + 1))), self.demands.sum()
        self.p = None if "free" in has else usual
        self.distances = between(self.points, self.sites)
        self.rent = random.uniform(0.5, 1.5, m) * n / usual / 3
        self.exit_fee = random.random(m) * self.rent * 1.3
        self.handling, self.penalty = 0.2 * random.random(m), random.uniform(0.2, 0.8, n)
        self.supply = total * random.uniform(0.3, 0.5, 3)
        self.capacities = np.round(total / usual * random.uniform(0.9, 1.6, m))
        self.minimum = np.round(total / usual * random.uniform(0.5, 1.0, m))
        self.tolerance, self.share = random.uniform(0.02, 0.2), random.uniform(0.5, 0.85)
        self.within, self.radius = random.uniform(0.5, 0.7, 2) / usual**0.5
        self.limit = self.rent.mean() * usual * random.uniform(0.8, 1.1)
        self.groups, self.fewest = random.integers(0, usual + 1, m), int(random.random() < 0.15)
        self.apart, self.farthest = random.uniform(0.5, 0.9) / usual**0.5, random.uniform(0.5, 0.8)
        self.regions = self.points[:, 0] < 0.5, self.sites[:, 0] < 0.5
        self.fixed = [int(random.integers(m))] if "fixed" in has else []

    def problem(self):
        terms = {
            "inbound": plugins.Inbound(sources=self.sources, rate=0.4),
            "supply": plugins.Inbound(sources=self.sources, rate=0.4, supply=self.supply),
            "handling": plugins.Handling(cost=self.handling),
            "closing": plugins.Closing(cost=self.exit_fee),
            "unserved": plugins.Unserved(cost=self.penalty),
            "min_load": plugins.MinLoad(amount=self.minimum),
            "balance": plugins.Balance(tolerance=self.tolerance),
            "service": plugins.Service(share=self.share, within=self.within),
            "budget": plugins.Budget(limit=self.limit, cost=self.rent),
            "choose": plugins.Choose(by=self.groups, least=self.fewest, most=1),
            "apart": plugins.Apart(distance=self.apart),
            "same": plugins.Same(by=self.regions),
        }
        coverage = plugins.Coverage(radius=self.radius)
        return Problem.discrete(
            self.points,
            self.p,
            candidates=self.sites,
            weights=self.weights,
            demands=self.demands,
            fixed=np.array(self.fixed) if self.fixed else None,
            objective=coverage if self.objective == "coverage" else self.objective,
            terms=[term for word, term in terms.items() if word in self.has],
            opening_costs=self.rent if "opening" in self.has else None,
            capacities=self.capacities if "capacities" in self.has else None,
            max_distance=self.farthest if "max_distance" in self.has else None,
            split="split" in self.has,
        )

    def some_sites(self, seed):
        """As many as may open, with the fixed ones. They may break any other rule."""
        others = [j for j in np.random.default_rng(seed).permutation(self.m) if j not in self.fixed]
        return np.array([*self.fixed, *others][: self.p or 3])

    def prices(self):
        """Of pairs, of the unserved and of open sites, with inf for the forbidden; and a constant."""
        has, weights, distances = self.has, self.weights[:, None], self.distances
        pairs, left_out = np.zeros_like(distances), np.full(self.n, np.inf)
        if self.objective == "median":
            pairs += weights * distances
        elif self.objective == "coverage" and "capacities" in has:
            pairs[distances > self.radius], left_out = np.inf, self.weights
        elif self.objective == "coverage":
            pairs += weights * (distances > self.radius)
        units = self.handling * ("handling" in has)
        units = units + 0.4 * between(self.sources, self.sites).min(axis=0) * ("inbound" in has)
        pairs += self.demands[:, None] * units
        if "max_distance" in has:
            pairs[distances > self.farthest] = np.inf
        if "same" in has:
            pairs[self.regions[0][:, None] != self.regions[1]] = np.inf
        if "unserved" in has:
            left_out = self.weights * self.penalty
        fees = self.exit_fee * ("closing" in has)
        sites = self.rent * ("opening" in has) - fees + (self.objective == "fewest")
        return pairs, left_out, sites, fees.sum()

    def load_limits(self):
        least = self.minimum * ("min_load" in self.has)
        most = self.capacities if "capacities" in self.has else np.full(self.m, self.demands.sum())
        if "balance" in self.has:
            mean = self.demands.sum() / self.p
            least = np.maximum(least, (1 - self.tolerance) * mean)
            most = np.minimum(most, (1 + self.tolerance) * mean)
        return least, most

    def site_rows(self):
        """Coefficients with their least and most."""
        unit, rows = np.eye(self.m), [(np.ones(self.m), self.p or 1, self.p or self.m)]
        rows += [(unit[site], 1, 1) for site in self.fixed]
        if "budget" in self.has:
            rows.append((self.rent, 0, self.limit))
        if "choose" in self.has:
            rows += [(self.groups == each, self.fewest, 1) for each in set(self.groups)]
        if "apart" in self.has:
            near = between(self.sites, self.sites) < self.apart
            pairs = itertools.combinations(range(self.m), 2)
            rows += [(unit[a] + unit[b], 0, 1) for a, b in pairs if near[a, b]]
        if self.objective == "coverage" and "max_distance" in self.has:
            rows += [(each <= self.farthest, 1, self.m) for each in self.distances]
        return rows

    def optimum(self, sites=None):
        """Inf if there is no solution. Given `sites`, exactly those are open."""
        n, m, rows = self.n, self.m, []
        x, u, y, z = np.split(np.arange(n * m + n + 4 * m), [n * m, n * m + n, n * m + n + m])
        x, z = x.reshape(n, m), z.reshape(3, m)
        rows += [([*x[i], u[i]], np.ones(m + 1), 1, 1) for i in range(n)]
        rows += [([x[i, j], y[j]], [1, -1], -1, 0) for i in range(n) for j in range(m)]
        rows += [(y, *row) for row in self.site_rows()]
        if sites is not None:
            rows += [([y[j]], [1], j in sites, j in sites) for j in range(m)]
        for j, (least, most) in enumerate(zip(*self.load_limits(), strict=True)):
            rows.append(([*x[:, j], y[j]], [*self.demands, -least], 0, np.inf))
            rows.append(([*x[:, j], y[j]], [*self.demands, -most], -np.inf, 0))
            if "supply" in self.has:
                rows.append(([*x[:, j], *z[:, j]], [*self.demands, -1, -1, -1], 0, 0))
        rows += [(z[s], np.ones(m), 0, self.supply[s]) for s in range(3)]
        if "service" in self.has:
            near = self.weights[:, None] * (self.distances <= self.within)
            rows.append((x.ravel(), near.ravel(), self.share * self.weights.sum(), np.inf))
        columns, values, low, high = zip(*rows, strict=True)
        numbers = np.repeat(np.arange(len(rows)), [len(each) for each in columns])
        entries = np.concatenate(values) * 1.0, (numbers, np.concatenate(columns))
        pairs, left_out, opening, constant = self.prices()
        shipping = 0.4 * between(self.sources, self.sites)
        costs = np.concatenate([pairs.ravel(), left_out, opening, shipping.ravel()])
        upper, is_whole = np.where(costs < np.inf, 1.0, 0.0), np.zeros(len(costs))
        upper[z], is_whole[y], is_whole[x] = np.inf, 1, "split" not in self.has
        found = milp(
            np.where(costs < np.inf, costs, 0),
            constraints=LinearConstraint(coo_array(entries).tocsr(), low, high),
            integrality=is_whole,
            bounds=Bounds(0, upper),
            options={"mip_rel_gap": 1e-9},
        )
        assert found.status in (0, 2), found.message
        return found.fun + constant if found.status == 0 else np.inf

    def cost_of(self, result):
        """By plain arithmetic, which also asserts every rule."""
        x, y = np.zeros((self.n, self.m)), np.bincount(result.sites, minlength=self.m)
        served = np.flatnonzero(result.assignment >= 0)
        x[served, result.sites[result.assignment[served]]] = 1
        for customer, facility, share in result.shares:
            x[customer, result.sites[facility]] = share
        left, loads = 1 - x.sum(axis=1), self.demands @ x
        assert y.max() == 1
        assert left.min() > -SLACK
        assert "split" in self.has or set(x.ravel()) <= {0, 1}
        for coefficients, least, most in self.site_rows():
            assert least - SLACK <= coefficients @ y <= most * (1 + SLACK)
        least, most = self.load_limits()
        assert (loads >= least * y * (1 - SLACK)).all()
        assert (loads <= most * y * (1 + SLACK)).all()
        if "service" in self.has:
            near = self.weights @ (x * (self.distances <= self.within)).sum(axis=1)
            assert near >= self.share * self.weights.sum() * (1 - SLACK)
        pairs, left_out, opening, cost = self.prices()
        cost += pairs[x > 0] @ x[x > 0] + left_out[left > SLACK] @ left[left > SLACK] + opening @ y
        if "supply" in self.has:
            limits = {"A_ub": np.kron(np.eye(3), np.ones(self.m)), "b_ub": self.supply * (1 + 1e-9)}
            shipping = 0.4 * between(self.sources, self.sites).ravel()
            cost += linprog(shipping, A_eq=np.tile(np.eye(self.m), 3), b_eq=loads, **limits).fun
        return cost
