"""Distances to several consecutive points at once, in the processor's vector registers.

The compiler does not vectorize loops as short as these, so the instructions are spelled out.
LLVM splits them to fit any processor, and the result is that of the plain loop, bit for bit.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import unpack_tuple
from numba.extending import intrinsic

LANES = 8


@intrinsic
def least_square(_: Any, x: Any, y: Any, starts: Any, px: Any, py: Any, skip: Any) -> Any:
    """The least squared distance from (px, py) to the `LANES` points from each of `starts`.

    The point at index `skip` is left out. The arrays must reach past the last lane.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        floats = ir.VectorType(ir.DoubleType(), LANES)
        steps = ir.Constant(ir.VectorType(ir.IntType(64), LANES), list(range(LANES)))

        def shuffled(vector: Any, lanes: list[int]) -> Any:
            order = ir.Constant(ir.VectorType(ir.IntType(32), LANES), lanes)
            return builder.shuffle_vector(vector, vector, order)

        def spread(value: Any) -> Any:
            blank = ir.Constant(ir.VectorType(value.type, LANES), None)
            return shuffled(builder.insert_element(blank, value, ir.IntType(32)(0)), [0] * LANES)

        def squared_gap(axis: int, start: Any) -> Any:
            array = context.make_array(signature.args[axis])(context, builder, arguments[axis])
            address = builder.bitcast(builder.gep(array.data, [start]), floats.as_pointer())
            gap = builder.fsub(builder.load(address, align=8), spread(arguments[3 + axis]))
            return builder.fmul(gap, gap)

        def lesser(a: Any, b: Any) -> Any:
            return builder.select(builder.fcmp_ordered("<", a, b), a, b)

        best = ir.Constant(floats, [float("inf")] * LANES)
        for start in unpack_tuple(builder, arguments[2]):
            square = builder.fadd(squared_gap(0, start), squared_gap(1, start))
            is_other = builder.icmp_signed("!=", steps, spread(builder.sub(arguments[5], start)))
            best = builder.select(is_other, lesser(square, best), best)
        half = LANES
        while half := half // 2:
            best = lesser(best, shuffled(best, [lane ^ half for lane in range(LANES)]))
        return builder.extract_element(best, ir.IntType(32)(0))

    return types.float64(x, y, starts, types.float64, types.float64, types.int64), generate
