"""A seeded sweep over all models, which `make soak` runs.

It draws problems that resemble real data, and solves each in a process that a watchdog can end.
`tests/test_soak.py` is a fixed slice of it, which must reach every combination of options, every leaf
of `auto` and a list of rarer paths.

A case is a series of related models on one map: limits and capacities that an earlier answer keeps are
added, demand is split, the plane is restricted to sites, and another driver takes a turn. Each answer is
priced again in plain numpy. Any answer that keeps a model's constraints shows that the model is feasible,
that its bound may be no higher, and that `auto` should not be clearly dearer.

To add:

- an option of the model, edit `OPTIONS` and `RULES` in `options.py`, and its keywords in `terms.py`;
- an objective or a constraint, also give its plain formula in `arithmetic.py`, and an objective's
  tolerance in `study.py`;
- a further objective, say in `objectives.py` how it is drawn, and give its plain formula;
- a kind of data, edit `CIRCUMSTANCES` in `options.py`, and `maps.py`;
- a leaf of `auto` or a rare path, give it a family in `families.py` that comes there. Name a path in
  `reach.py`; leaves are found by themselves.

`python benchmarks/studies.py` also runs the guide's commands, and capacitated studies of real towns.
"""
