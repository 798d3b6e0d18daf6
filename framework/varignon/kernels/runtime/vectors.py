"""Work on sixteen consecutive items at once. A test gives a bit mask of those that pass.

LLVM does not vectorise a loop that filters, and filtering is where searches spend their time.
The vectors are LLVM's own, so they compile for any processor. Every array that is read or written here
must end in `LANES` spare entries.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .struct import Floats, data_of

LANES = 16

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDICES = ir.VectorType(ir.IntType(32), LANES)
_LANES_OF_BYTE = b"".join(
    bytes(lane for lane in range(8) if byte >> lane & 1).ljust(8, b"\0") for byte in range(256)
)


def padded(values: Floats) -> Floats:
    """A copy with the spare entries at the end of its last axis."""
    return np.concatenate([values, np.zeros((*values.shape[:-1], LANES))], axis=-1)


def _repeated(builder: Any, number: Any) -> Any:
    blank = ir.VectorType(number.type, LANES)(ir.Undefined)
    single = builder.insert_element(blank, number, ir.IntType(32)(0))
    return builder.shuffle_vector(single, single, _INDICES([0] * LANES))


def _vector(context: Any, builder: Any, kind: Any, value: Any, start: Any) -> Any:
    """Sixteen entries of an array, or sixteen copies of a number."""
    if isinstance(kind, types.Number):
        return _repeated(builder, value)
    first = builder.gep(data_of(context, builder, kind, value), [start])
    return builder.load(builder.bitcast(first, _VECTOR.as_pointer()), align=8)


def _vectors(context: Any, builder: Any, kinds: Any, values: Any, start: Any) -> list[Any]:
    return [
        _vector(context, builder, kind, builder.extract_value(values, axis), start)
        for axis, kind in enumerate(kinds)
    ]


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _mask(builder: Any, values: Any, limits: Any) -> Any:
    passed = builder.bitcast(builder.fcmp_ordered("<=", values, limits), ir.IntType(LANES))
    return builder.zext(passed, ir.IntType(64))


def _squared(builder: Any, gaps: list[Any]) -> Any:
    x, y, z = (builder.fmul(gap, gap) for gap in gaps)
    return builder.fadd(builder.fadd(x, y), z)


def _within(builder: Any, gaps: list[Any], radius: Any) -> Any:
    return _mask(builder, _squared(builder, gaps), radius)


@intrinsic  # type: ignore[untyped-decorator]
def points_within(_: Any, start: Any, a: Any, b: Any, radius: Any) -> Any:
    """Where point a is within a squared radius of point b. Each is three arrays or numbers."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        ends = (_vectors(context, builder, signature.args[k], values[k], values[0]) for k in (1, 2))
        gaps = [builder.fsub(*pair) for pair in zip(*ends, strict=True)]
        return _within(builder, gaps, _vector(context, builder, radius, values[3], values[0]))

    return types.int64(types.int64, a, b, radius), build


@intrinsic  # type: ignore[untyped-decorator]
def boxes_within(_: Any, start: Any, low: Any, high: Any, point: Any, radius: Any) -> Any:
    """Where the box from `low` to `high` is within a squared radius of a point."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = (
            _vectors(context, builder, signature.args[k], values[k], values[0]) for k in (1, 2, 3)
        )
        gaps = [
            _larger(
                builder, _larger(builder, builder.fsub(a, x), builder.fsub(x, b)), _VECTOR(None)
            )
            for a, b, x in zip(*parts, strict=True)
        ]
        return _within(builder, gaps, _vector(context, builder, radius, values[4], values[0]))

    return types.int64(types.int64, low, high, point, radius), build


@intrinsic  # type: ignore[untyped-decorator]
def nearest_two(_: Any, start: Any, points: Any, others: Any, count: Any, outputs: Any) -> Any:
    """For each of the points (three arrays), the two nearest of `count` others (three numbers each).

    The four outputs get the nearest one's position and squared distance, then the runner-up's;
    -1 and infinity where there is none. Of equals, the earlier comes first.
    """

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        own = _vectors(context, builder, points, values[1], values[0])
        numbers, word = data_of(context, builder, others, values[2]), ir.IntType(64)
        positions = ir.VectorType(word, LANES)
        empty = [positions([-1] * LANES), _VECTOR([math.inf] * LANES)]
        kept = [cgutils.alloca_once_value(builder, value) for value in 2 * empty]
        with cgutils.for_range(builder, values[3]) as loop:
            other = builder.gep(numbers, [builder.mul(loop.index, word(3))])
            xyz = [builder.load(builder.gep(other, [word(axis)])) for axis in range(3)]
            gaps = [builder.fsub(a, _repeated(builder, b)) for a, b in zip(own, xyz, strict=True)]
            new = _repeated(builder, loop.index), _squared(builder, gaps)
            first, second = ([builder.load(each) for each in pair] for pair in (kept[:2], kept[2:]))
            wins, places = (builder.fcmp_ordered("<", new[1], old[1]) for old in (first, second))
            for k in (0, 1):
                builder.store(builder.select(wins, new[k], first[k]), kept[k])
                runner_up = builder.select(places, new[k], second[k])
                builder.store(builder.select(wins, first[k], runner_up), kept[2 + k])
        for k, kind in enumerate(outputs):
            array = data_of(context, builder, kind, builder.extract_value(values[4], k))
            target = builder.bitcast(builder.gep(array, [values[0]]), kept[k].type)
            builder.store(builder.load(kept[k]), target, align=8)
        return context.get_dummy_value()

    return types.none(types.int64, points, others, types.int64, outputs), build


@intrinsic  # type: ignore[untyped-decorator]
def at_most(_: Any, array: Any, start: Any, limits: Any, limits_start: Any) -> Any:
    """Where entries of an array are at most the limits, which are an array or one number."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        entries = _vector(context, builder, array, values[0], values[1])
        return _mask(builder, entries, _vector(context, builder, limits, values[2], values[3]))

    return types.int64(array, types.int64, limits, types.int64), build


@intrinsic  # type: ignore[untyped-decorator]
def greatest(_: Any, array: Any, start: Any, mask: Any) -> Any:
    """The greatest of the entries that a mask selects, or 0."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.trunc(values[2], ir.IntType(LANES))
        chosen = builder.bitcast(bits, ir.VectorType(ir.IntType(1), LANES))
        entries = _vector(context, builder, array, values[0], values[1])
        entries = builder.select(chosen, entries, _VECTOR(None))
        for width in (8, 4, 2, 1):
            partners = _INDICES([lane ^ width for lane in range(LANES)])
            entries = _larger(builder, entries, builder.shuffle_vector(entries, entries, partners))
        return builder.extract_element(entries, ir.IntType(32)(0))

    return types.float64(array, types.int64, types.int64), build


@intrinsic  # type: ignore[untyped-decorator]
def lowest_bit(_: Any, mask: Any) -> Any:
    """The first lane of a mask that is not empty."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return types.int64(types.int64), build


def _lanes_of_byte(builder: Any) -> Any:
    """A table that lists, for each byte, its bits that are set."""
    content = ir.ArrayType(ir.IntType(8), len(_LANES_OF_BYTE))(bytearray(_LANES_OF_BYTE))
    table = ir.GlobalVariable(builder.module, content.type, builder.module.get_unique_name("lanes"))
    table.initializer, table.global_constant, table.linkage = content, True, "internal"
    return builder.bitcast(table, ir.VectorType(ir.IntType(8), 8).as_pointer())


@intrinsic  # type: ignore[untyped-decorator]
def unpack(_: Any, mask: Any, start: Any, array: Any, size: Any) -> Any:
    """Append `start + lane` to an array for each lane of a mask, and return its new size."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits, first, items, size = values
        items = data_of(context, builder, array, items)
        word, eight = ir.IntType(64), ir.VectorType(ir.IntType(64), 8)
        table = _lanes_of_byte(builder)
        for offset in (0, 8):
            byte = builder.and_(builder.lshr(bits, word(offset)), word(255))
            lanes = builder.zext(builder.load(builder.gep(table, [byte]), align=1), eight)
            base = builder.insert_element(
                eight(ir.Undefined), builder.add(first, word(offset)), word(0)
            )
            base = builder.shuffle_vector(base, base, ir.VectorType(ir.IntType(32), 8)(None))
            end = builder.bitcast(builder.gep(items, [size]), eight.as_pointer())
            builder.store(builder.add(base, lanes), end, align=8)
            size = builder.add(size, builder.ctpop(byte))
        return size

    return types.int64(types.int64, types.int64, array, types.int64), build
