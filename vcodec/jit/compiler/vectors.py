"""The operations of `vcodec.jit.simd`, in LLVM's generic vector IR."""

import functools
from collections.abc import Callable, Iterable
from typing import Any

from llvmlite import ir

from vcodec.jit import simd, target
from vcodec.jit.compiler import kinds
from vcodec.jit.compiler.access import locate, tagged
from vcodec.jit.compiler.emitter import OPERATIONS, Emitter, Value, implements, integer, known, require
from vcodec.jit.compiler.kinds import I16, I32, I64, Kind, Vector, machine_type
from vcodec.jit.layout import Scalar, layout_of

_PAIR_PRODUCTS = {128: "llvm.x86.sse2.pmadd.wd", 256: "llvm.x86.avx2.pmadd.wd", 512: "llvm.x86.avx512.pmaddw.d.512"}


def suffix(kind: Kind) -> str:
    """Return the part of an LLVM intrinsic's name that stands for `kind`."""
    return f"v{kind.lanes}i{kind.bits}" if isinstance(kind, Vector) else "f64" if kind is kinds.FLOAT else "i64"


def _wrap(llvm: Any) -> Value:
    return Value(Vector(llvm.type.element.width, llvm.type.count), llvm)


def _lanes(value: Value) -> int:
    require(isinstance(value.kind, Vector), f"expected a vector, found {value.kind}")
    return int(value.kind.lanes)


def _pick(emit: Emitter, first: Any, lanes: Iterable[int], second: Any = None) -> Any:
    chosen = list(lanes)
    available = first.type.count * (1 if second is None else 2)
    require(chosen and min(chosen) >= 0 and max(chosen) < available, "a lane index lies outside the vector")
    mask = ir.Constant(ir.VectorType(I32, len(chosen)), chosen)
    return emit.builder.shuffle_vector(first, first if second is None else second, mask)


def _join(emit: Emitter, pieces: list[Any]) -> Any:
    """Return like vectors end to end."""
    lanes = sum(piece.type.count for piece in pieces)
    while len(pieces) > 1:
        pairs = zip(pieces[::2], [*pieces[1::2], pieces[-1]], strict=False)
        pieces = [_pick(emit, first, range(2 * first.type.count), second) for first, second in pairs]
    return pieces[0] if pieces[0].type.count == lanes else _pick(emit, pieces[0], range(lanes))


def _resize(emit: Emitter, vector: Any, bits: int) -> Any:
    resize = emit.builder.trunc if bits < vector.type.element.width else emit.builder.sext
    return resize(vector, ir.VectorType(ir.IntType(bits), vector.type.count))


def as_vector(emit: Emitter, value: Value, kind: Vector) -> Any:
    """Return a vector of `kind` as it is, and a number in every lane."""
    if isinstance(value.kind, Vector):
        return emit.convert(value, kind)
    lane = emit.builder.trunc(emit.integer(value), ir.IntType(kind.bits))
    single = emit.builder.insert_element(ir.Constant(ir.VectorType(lane.type, 1), ir.Undefined), lane, I32(0))
    return _pick(emit, single, [0] * kind.lanes)


def _element_bits(pointer: Value) -> int:
    element = getattr(pointer.kind, "element", None)
    require(isinstance(element, Scalar), f"expected a pointer to numbers, found {pointer.kind}")
    return 8 * int(pointer.kind.element.size)


def _named_bits(element: Value) -> int:
    return 8 * layout_of(known(element), {}).size


def _read(emit: Emitter, source: Value, index: Any, lanes: int) -> Any:
    stored = ir.VectorType(ir.IntType(_element_bits(source)), lanes)
    return tagged(emit, emit.builder.load(locate(emit, source, index, I64(lanes)), typ=stored, align=1))


def _write(emit: Emitter, destination: Value, index: Any, vector: Any) -> None:
    stored = _resize(emit, vector, _element_bits(destination))
    tagged(emit, emit.builder.store(stored, locate(emit, destination, index, I64(vector.type.count)), align=1))


@implements(simd.load)
def _load(emit: Emitter, source: Value, index: Value, lanes: Value) -> Value:
    return _wrap(_read(emit, source, emit.integer(index), known(lanes)))


@implements(simd.store)
def _store(emit: Emitter, destination: Value, index: Value, vector: Value) -> None:
    _lanes(vector)
    _write(emit, destination, emit.integer(index), vector.llvm)


@implements(simd.load_rows)
def _load_rows(emit: Emitter, source: Value, stride: Value, width: Value, rows: Value) -> Value:
    starts = [emit.builder.mul(emit.integer(stride), I64(row)) for row in range(known(rows))]
    return _wrap(_join(emit, [_read(emit, source, start, known(width)) for start in starts]))


@implements(simd.store_rows)
def _store_rows(emit: Emitter, destination: Value, stride: Value, vector: Value, rows: Value) -> None:
    width = _lanes(vector) // known(rows)
    stored = _resize(emit, vector.llvm, _element_bits(destination))
    for row in range(known(rows)):
        start = emit.builder.mul(emit.integer(stride), I64(row))
        _write(emit, destination, start, _pick(emit, stored, range(row * width, (row + 1) * width)))


@implements(simd.store_where)
def _store_where(emit: Emitter, destination: Value, index: Value, vector: Value, mask: Value) -> None:
    lanes = _lanes(vector)
    stored = _wrap(_resize(emit, vector.llvm, _element_bits(destination)))
    address = locate(emit, destination, emit.integer(index), I64(lanes))
    name = f"llvm.masked.store.{suffix(stored.kind)}.p0"
    emit.call(name, ir.VoidType(), stored.llvm, address, I32(1), emit.convert(mask, Vector(1, lanes)))


def _lane_by_lane(emit: Emitter, indices: Any, bits: int, fetch: Callable[[Any], Any]) -> Value:
    result = ir.Constant(ir.VectorType(ir.IntType(bits), indices.type.count), ir.Undefined)
    for lane in range(indices.type.count):
        result = emit.builder.insert_element(result, fetch(emit.builder.extract_element(indices, I32(lane))), I32(lane))
    return _wrap(result)


@implements(simd.gather)
def _gather(emit: Emitter, source: Value, indices: Value) -> Value:
    def fetch(index: Any) -> Any:
        return emit.builder.extract_element(_read(emit, source, emit.builder.sext(index, I64), 1), I32(0))

    _lanes(indices)
    return _lane_by_lane(emit, indices.llvm, _element_bits(source), fetch)


@implements(simd.permute)
def _permute(emit: Emitter, values: Value, indices: Value) -> Value:
    count, lanes, bits = _lanes(values), _lanes(indices), values.kind.bits
    require(count & (count - 1) == 0, "permute() takes a power of two of values")
    if target.pair_product_bits() == 512 and bits == 16 and count <= 32 and lanes % 8 == 0:
        table = _pick(emit, values.llvm, (lane % count for lane in range(32)))
        wanted = _resize(emit, indices.llvm, 16)
        pieces = [_pick(emit, wanted, ((start + i) % lanes for i in range(32))) for start in range(0, lanes, 32)]
        found = [emit.call("llvm.x86.avx512.permvar.hi.512", table.type, table, piece) for piece in pieces]
        return _wrap(_pick(emit, _join(emit, found), range(lanes)))
    wrapped = emit.builder.and_(indices.llvm, as_vector(emit, emit.constant(count - 1), indices.kind))
    return _lane_by_lane(emit, wrapped, bits, functools.partial(emit.builder.extract_element, values.llvm))


@implements(simd.splat)
def _splat(emit: Emitter, value: Value, element: Value, lanes: Value) -> Value:
    return _wrap(as_vector(emit, value, Vector(_named_bits(element), known(lanes))))


@implements(simd.ramp)
def _ramp(_emit: Emitter, element: Value, lanes: Value) -> Value:
    return _wrap(ir.Constant(machine_type(Vector(_named_bits(element), known(lanes))), list(range(known(lanes)))))


@implements(simd.widen)
def _widen(emit: Emitter, vector: Value) -> Value:
    _lanes(vector)
    return _wrap(_resize(emit, vector.llvm, 2 * vector.kind.bits))


@implements(simd.widen_unsigned)
def _widen_unsigned(emit: Emitter, vector: Value) -> Value:
    lanes = _lanes(vector)
    return _wrap(emit.builder.zext(vector.llvm, machine_type(Vector(2 * vector.kind.bits, lanes))))


@implements(simd.narrow)
def _narrow(emit: Emitter, vector: Value) -> Value:
    _lanes(vector)
    return _wrap(_resize(emit, vector.llvm, vector.kind.bits // 2))


@implements(simd.reinterpret)
def _reinterpret(emit: Emitter, vector: Value, element: Value) -> Value:
    bits = _named_bits(element)
    return _wrap(
        emit.builder.bitcast(vector.llvm, machine_type(Vector(bits, _lanes(vector) * vector.kind.bits // bits)))
    )


@implements(simd.select)
def _select(emit: Emitter, mask: Value, if_true: Value, if_false: Value) -> Value:
    model = if_true if isinstance(if_true.kind, Vector) else if_false
    condition = emit.convert(mask, Vector(1, _lanes(model)))
    return _wrap(emit.builder.select(condition, *(as_vector(emit, each, model.kind) for each in (if_true, if_false))))


@implements(simd.dot_pairs)
def _dot_pairs(emit: Emitter, first: Value, second: Value) -> Value:
    lanes = _lanes(first)
    operands = [emit.convert(each, Vector(16, lanes)) for each in (first, second)]
    # x86 has one instruction for this, which the optimiser often fails to find again in generic IR.
    bits = min(target.pair_product_bits(), max(128, 16 << (lanes - 1).bit_length()))
    if not bits:
        products = emit.builder.mul(*(_resize(emit, each, 32) for each in operands))
        return _wrap(emit.builder.add(*(_pick(emit, products, range(start, lanes, 2)) for start in (0, 1))))
    step, pieces = bits // 16, []
    for start in range(0, lanes, step):
        parts = [_pick(emit, each, ((start + lane) % lanes for lane in range(step))) for each in operands]
        pieces.append(emit.call(_PAIR_PRODUCTS[bits], ir.VectorType(I32, step // 2), *parts))
    return _wrap(_pick(emit, _join(emit, pieces), range(lanes // 2)))


@implements(simd.madd)
def _madd(emit: Emitter, first: Value, first_weight: Value, second: Value, second_weight: Value) -> Value:
    builder, kind = emit.builder, Vector(16, _lanes(first))
    if kinds.is_number(first_weight.kind) and kinds.is_number(second_weight.kind):
        low = builder.zext(builder.trunc(emit.integer(first_weight), I16), I64)
        pair = integer(builder.or_(low, builder.shl(emit.integer(second_weight), I64(16))))
        repeated = as_vector(emit, pair, Vector(32, kind.lanes))
        weights = _wrap(builder.bitcast(repeated, ir.VectorType(I16, 2 * kind.lanes)))
    else:
        weights = _interleave(emit, *(_wrap(as_vector(emit, each, kind)) for each in (first_weight, second_weight)))
    return _dot_pairs(emit, _interleave(emit, first, second), weights)


def _reduce(name: str, emit: Emitter, vector: Value) -> Value:
    _lanes(vector)
    result = emit.call(f"llvm.vector.reduce.{name}.{suffix(vector.kind)}", vector.llvm.type.element, vector.llvm)
    return integer(emit.builder.sext(result, I64))


OPERATIONS[simd.total] = functools.partial(_reduce, "add")
OPERATIONS[simd.smallest] = functools.partial(_reduce, "smin")
OPERATIONS[simd.largest] = functools.partial(_reduce, "smax")


@implements(simd.mask_bits)
def _mask_bits(emit: Emitter, mask: Value) -> Value:
    lanes = _lanes(mask)
    return integer(
        emit.builder.zext(emit.builder.bitcast(emit.convert(mask, Vector(1, lanes)), ir.IntType(lanes)), I64)
    )


def _of_two(emit: Emitter, first: Value, second: Value, lanes: Iterable[int]) -> Value:
    _lanes(first)
    return _wrap(_pick(emit, first.llvm, lanes, emit.convert(second, first.kind)))


@implements(simd.shuffle)
def _shuffle(emit: Emitter, first: Value, second: Value, source_of: Value, lanes: Value) -> Value:
    return _of_two(emit, first, second, (known(source_of)(lane, known(lanes)) for lane in range(known(lanes))))


@implements(simd.concatenate)
def _concatenate(emit: Emitter, first: Value, second: Value) -> Value:
    return _of_two(emit, first, second, range(2 * _lanes(first)))


@implements(simd.interleave)
def _interleave(emit: Emitter, first: Value, second: Value) -> Value:
    lanes = _lanes(first)
    return _of_two(emit, first, second, (lane // 2 + lane % 2 * lanes for lane in range(2 * lanes)))


def _rearrange(order: Callable[..., Iterable[int]], emit: Emitter, vector: Value, *constants: Value) -> Value:
    return _wrap(_pick(emit, vector.llvm, order(_lanes(vector), *map(known, constants))))


_ORDERS: dict[object, Callable[..., Iterable[int]]] = {
    simd.part: lambda _, start, lanes: range(start, start + lanes),
    simd.evens: lambda n: range(0, n, 2),
    simd.odds: lambda n: range(1, n, 2),
    simd.reverse: lambda n: range(n - 1, -1, -1),
    simd.tile: lambda n, times: (lane % n for lane in range(n * times)),
    simd.spread: lambda n, times: (lane // times for lane in range(n * times)),
    simd.transpose: lambda n, rows: (lane % rows * (n // rows) + lane // rows for lane in range(n)),
    simd.swap_lanes: lambda n, distance: (lane ^ distance for lane in range(n)),
}
OPERATIONS.update({function: functools.partial(_rearrange, order) for function, order in _ORDERS.items()})


@implements(simd.butterfly)
def _butterfly(emit: Emitter, vector: Value, distance: Value) -> Value:
    lanes, other = _lanes(vector), _rearrange(_ORDERS[simd.swap_lanes], emit, vector, distance).llvm
    sums, differences = emit.builder.add(vector.llvm, other), emit.builder.sub(other, vector.llvm)
    return _wrap(_pick(emit, sums, (lane + lanes * bool(lane & known(distance)) for lane in range(lanes)), differences))
