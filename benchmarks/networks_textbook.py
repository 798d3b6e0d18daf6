"""The rival of `networks.py`: the strong textbook model of a study, written from its files."""

import csv
import re
import time

import highspy
import numpy as np
from scipy.sparse import coo_array, eye_array, hstack, kron, vstack

EARTH_RADIUS = 6371.0088


def table(path):
    with path.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    texts = ("id", "plot")
    return {
        name: np.array([row[name] for row in rows], str if name in texts else float)
        for name in rows[0]
    }


def kilometres(origins, ends):
    north, east = np.radians([origins["lat"], origins["lon"]])[:, :, None]
    end_north, end_east = np.radians([ends["lat"], ends["lon"]])
    across = np.cos(north) * np.cos(end_north) * np.sin((east - end_east) / 2) ** 2
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.sin((north - end_north) / 2) ** 2 + across))


def model_of(study):
    """The variables are x for each customer and site, y for each site, and z for each shipment."""
    arguments, kind = study.case["arguments"], study.kind

    def number(name):
        return float(re.search(rf"{name}[= ]([\d.]+)", " ".join(arguments))[1])

    customers, sites, sources = (
        table(study.folder / name) for name in (arguments[0], arguments[2], "sources.csv")
    )
    demand, away, inbound = (
        customers["demand"],
        *(kilometres(a, sites) for a in (customers, sources)),
    )
    (n, m), shipments = away.shape, inbound.size * (kind == "supply")
    rows = []

    def add(low, high, x=None, y=None, z=None):
        blocks = [None if block is None else coo_array(block) for block in (x, y, z)]
        count = next(block for block in blocks if block is not None).shape[0]
        widths = zip(blocks, (n * m, m, shipments), strict=True)
        matrix = hstack([coo_array((count, width)) if b is None else b for b, width in widths])
        rows.append((matrix, np.broadcast_to(low, count), np.broadcast_to(high, count)))

    loads, pairs, opening = kron([demand], eye_array(m)), demand[:, None] * away, np.zeros(m)
    is_allowed, offset = np.ones((n, m), bool), 0.0
    add(float(kind != "stations"), 1, x=kron(eye_array(n), np.ones((1, m))))
    add(-np.inf, 0, x=eye_array(n * m), y=-kron(np.ones((n, 1)), eye_array(m)))
    if kind == "territories":
        mean, tolerance = demand.sum() / number("-p"), number("tolerance")
        add(number("-p"), number("-p"), y=np.ones((1, m)))
        add(-np.inf, 0, x=loads, y=-(1 + tolerance) * mean * eye_array(m))
        add(0, np.inf, x=loads, y=-(1 - tolerance) * mean * eye_array(m))
    else:
        add(-np.inf, 0, x=loads, y=-np.diag(sites["capacity"]))
        add(0, 1, y=1.0 * (np.unique(sites["plot"])[:, None] == sites["plot"]))
    if kind == "stations":
        pairs, offset = -demand[:, None] * np.ones(m), demand.sum()
        is_allowed = away <= number("radius")
        add(0, number("limit"), y=sites["rent"][None])
    if kind in ("sizes", "supply"):
        pairs, opening = pairs + demand[:, None] * sites["handling"], sites["rent"]
    if kind == "sizes":
        pairs += number("rate") * demand[:, None] * inbound.min(axis=0)
    if kind == "supply":
        add(0, 0, x=loads, z=-kron(np.ones((1, len(inbound))), eye_array(m)))
        add(0, sources["supply"], z=kron(eye_array(len(inbound)), np.ones((1, m))))

    matrices, low, high = zip(*rows, strict=True)
    matrix, model = vstack(matrices).tocsc(), highspy.HighsLp()
    shipping = number("rate") * inbound.ravel() if shipments else []
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_, model.offset_ = np.concatenate([pairs.ravel(), opening, shipping]), offset
    model.col_lower_ = np.zeros(model.num_col_)
    model.col_upper_ = np.concatenate([is_allowed.ravel(), np.ones(m), np.full(shipments, np.inf)])
    model.row_lower_, model.row_upper_ = np.concatenate(low), np.concatenate(high)
    model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
    model.a_matrix_.value_ = matrix.data
    is_whole = ["--split" not in arguments] * (n * m) + [True] * m + [False] * shipments
    model.integrality_ = [highspy.HighsVarType(int(each)) for each in is_whole]
    return model


def solve_by_highs(study, seconds):
    """Its cost, its processor time, and whether it ended with a proof before `seconds` of that."""
    solver = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(option, value)
    solver.passModel(model_of(study))
    began = time.process_time()

    def look_up(event):
        if time.process_time() - began > seconds:
            event.interrupt()

    solver.cbMipInterrupt.subscribe(look_up)
    solver.run()
    is_proven = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getInfo().objective_function_value, time.process_time() - began, is_proven
