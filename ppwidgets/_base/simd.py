"""Eight float64 lanes as one value, for kernels.

Lanes support + - * /, comparisons, and & | on the resulting masks; plain numbers are
broadcast. LLVM maps them to the vector instructions that the CPU has. Unlike a loop left to
the auto-vectorizer, code written with them has no scalar remainder and can skip work that
none of the eight lanes needs. Loads and stores check no bounds: pad arrays by `WIDTH`.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numba.extending
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

WIDTH = 8
Lanes: TypeAlias = Any

# Callers leave out the first argument, which Numba's own annotations do not express.
intrinsic: Callable[[Any], Callable[..., Any]] = numba.extending.intrinsic

_FLOATS = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(1), WIDTH)
_I32 = ir.IntType(32)


class _Vector(types.Type):
    def __init__(self, name: str) -> None:
        super().__init__(name=name)


_lanes, _mask = _Vector("ppwidgets.lanes"), _Vector("ppwidgets.mask")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, _FLOATS if kind == _lanes else _BITS)


def _broadcast(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if isinstance(kind, _Vector):
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_FLOATS(ir.Undefined), number, _I32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_I32, WIDTH)([0] * WIDTH))


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Code generation for `emit(builder, *vectors)`, with numbers broadcast."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        return emit(builder, *(_broadcast(context, builder, *pair) for pair in pairs))

    return lower


def _operator(function: Any, takes: _Vector, gives: _Vector, emit: Callable[..., Any]) -> None:
    @infer_global(function)
    class Typing(AbstractTemplate):
        def generic(self, kinds: Any, keywords: Any) -> Any:
            fits = all(kind == takes or isinstance(kind, types.Number) for kind in kinds)
            return gives(*kinds) if fits and takes in kinds else None

    for left, right in ((_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)):
        lower_builtin(function, left, right)(_lowering(emit))


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


_operator(operator.add, _lanes, _lanes, ir.IRBuilder.fadd)
_operator(operator.sub, _lanes, _lanes, ir.IRBuilder.fsub)
_operator(operator.mul, _lanes, _lanes, ir.IRBuilder.fmul)
_operator(operator.truediv, _lanes, _lanes, ir.IRBuilder.fdiv)
_operator(operator.lt, _lanes, _mask, _comparison("<"))
_operator(operator.le, _lanes, _mask, _comparison("<="))
_operator(operator.gt, _lanes, _mask, _comparison(">"))
_operator(operator.ne, _lanes, _mask, _comparison("!="))
_operator(operator.and_, _mask, _mask, ir.IRBuilder.and_)
_operator(operator.or_, _mask, _mask, ir.IRBuilder.or_)


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS] * len(values))
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, values)

    return emit


def _choose(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), a, b)


def _bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(64))


@intrinsic
def splat(typing: Any, a: Any) -> Any:
    """The same number in every lane."""
    return _lanes(a), _lowering(lambda builder, value: value)


@intrinsic
def counting_from(typing: Any, a: Any) -> Any:
    """a, a + 1, a + 2 and so on."""
    steps = _FLOATS([float(lane) for lane in range(WIDTH)])
    return _lanes(a), _lowering(lambda builder, value: builder.fadd(value, steps))


@intrinsic
def sqrt(typing: Any, a: Any) -> Any:
    return _lanes(a), _lowering(_llvm("sqrt"))


@intrinsic
def absolute(typing: Any, a: Any) -> Any:
    return _lanes(a), _lowering(_llvm("fabs"))


@intrinsic
def minimum(typing: Any, a: Any, b: Any) -> Any:
    """The smaller; b where a is NaN."""
    return _lanes(a, b), _lowering(_choose("<"))


@intrinsic
def maximum(typing: Any, a: Any, b: Any) -> Any:
    """The larger; b where a is NaN."""
    return _lanes(a, b), _lowering(_choose(">"))


@intrinsic
def where(typing: Any, mask: Any, a: Any, b: Any) -> Any:
    return _lanes(mask, a, b), _lowering(ir.IRBuilder.select)


@intrinsic
def count_true(typing: Any, mask: Any) -> Any:
    return types.int64(mask), _lowering(lambda builder, value: builder.ctpop(_bits(builder, value)))


@intrinsic
def mask_from_bits(typing: Any, bits: Any) -> Any:
    """The mask whose lanes are the lowest bits of a whole number."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(builder.trunc(arguments[0], ir.IntType(WIDTH)), _BITS)

    return _mask(bits), lower


@intrinsic
def polynomial(typing: Any, a: Any, coefficients: Any) -> Any:
    """Σ coefficients[k]·aᵏ by Estrin's scheme, whose steps need not wait for each other."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        power, fused = arguments[0], _llvm("fmuladd")
        numbers = cgutils.unpack_tuple(builder, arguments[1])
        terms = [_broadcast(context, builder, number, types.float64) for number in numbers]
        while len(terms) > 1:
            pairs = zip(terms[::2], terms[1::2], strict=False)
            unpaired = terms[len(terms) // 2 * 2 :]
            terms = [fused(builder, high, power, low) for low, high in pairs] + unpaired
            power = builder.fmul(power, power)
        return terms[0]

    return _lanes(a, coefficients), lower


def _address(context: Any, builder: Any, signature: Any, arguments: Any, vector: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(array.data, [index]), vector.as_pointer())


def _is_flat(array: Any, dtype: Any) -> bool:
    return bool(array.ndim == 1 and array.layout == "C" and array.dtype == dtype)


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """array[index : index + WIDTH]."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, _FLOATS), align=8)

    return (_lanes(array, index), lower) if _is_flat(array, types.float64) else None


@intrinsic
def store(typing: Any, array: Any, index: Any, a: Any) -> Any:
    """array[index : index + WIDTH] = a. A uint32 array takes 0 ≤ a < 2³¹, truncated."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = _broadcast(context, builder, arguments[2], a)
        if array.dtype == types.uint32:
            value = builder.fptosi(value, ir.VectorType(_I32, WIDTH))
        builder.store(value, _address(context, builder, signature, arguments, value.type), align=4)
        return context.get_dummy_value()

    fits = _is_flat(array, types.float64) or _is_flat(array, types.uint32)
    return (types.none(array, index, a), lower) if fits else None


def _pack_with_avx512(builder: Any, address: Any, mask: Any, values: Any) -> None:
    name, nothing = "llvm.x86.avx512.mask.compress.v8f64", _FLOATS(ir.Undefined)
    kind = ir.FunctionType(_FLOATS, [_FLOATS, _FLOATS, _BITS])
    compress = cgutils.get_or_insert_function(builder.module, kind, name)
    builder.store(builder.call(compress, [values, nothing, mask]), address, align=8)


def _pack_with_avx2(builder: Any, address: Any, mask: Any, values: Any) -> None:
    """Four lanes at a time, shuffled as pairs of 32-bit words."""
    words, name = ir.VectorType(_I32, 8), "ppwidgets_packing"
    table = builder.module.globals.get(name)
    if table is None:  # row m starts with the words of the lanes whose bits are set in m
        rows = [sorted(range(8), key=lambda word: ~m >> word // 2 & 1) for m in range(16)]
        data = ir.ArrayType(words, 16)([words(row) for row in rows])
        table = cgutils.global_constant(builder.module, name, data)
    kind = ir.FunctionType(words, [words, words])
    shuffle = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx2.permd")
    bits, target = _bits(builder, mask), builder.bitcast(address, ir.DoubleType().as_pointer())
    for first in (0, 4):
        own = builder.and_(builder.lshr(bits, bits.type(first)), bits.type(15))
        lanes = ir.VectorType(_I32, 4)(list(range(first, first + 4)))
        half = builder.bitcast(builder.shuffle_vector(values, values, lanes), words)
        order = builder.load(builder.gep(table, [bits.type(0), own]), align=4)
        packed = builder.call(shuffle, [half, order])
        builder.store(packed, builder.bitcast(target, words.as_pointer()), align=8)
        target = builder.gep(target, [builder.ctpop(own)])


def _pack_lane_by_lane(builder: Any, address: Any, mask: Any, values: Any) -> None:
    target = builder.bitcast(address, ir.DoubleType().as_pointer())
    for lane in map(_I32, range(WIDTH)):
        builder.store(builder.extract_element(values, lane), target)
        target = builder.gep(target, [builder.zext(builder.extract_element(mask, lane), _I32)])


@intrinsic
def store_packed(typing: Any, array: Any, index: Any, mask: Any, a: Any) -> Any:
    """Write the lanes that the mask selects from array[index] on, and junk up to `WIDTH`."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        features = context.codegen().magic_tuple()[2].split(",")
        pack = _pack_with_avx2 if "+avx2" in features else _pack_lane_by_lane
        pack = _pack_with_avx512 if "+avx512f" in features else pack
        pack(builder, _address(context, builder, signature, arguments, _FLOATS), *arguments[2:])
        return context.get_dummy_value()

    return (types.none(array, index, mask, a), lower) if _is_flat(array, types.float64) else None
