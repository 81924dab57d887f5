"""Operators and built-ins, on numbers and lane by lane on vectors; ranges; `print`."""

import functools
import operator
from typing import Any

from llvmlite import ir
from numba.core import types

from vcodec.jit import intrinsics, simd
from vcodec.jit.compiler import kinds
from vcodec.jit.compiler.access import move_pointer
from vcodec.jit.compiler.emitter import OPERATIONS, Emitter, Value, flag, implements, integer, require
from vcodec.jit.compiler.kinds import ADDRESS, BOOL, FLOAT, I1, I32, I64, INT, Kind, Pointer, StructReference, Vector
from vcodec.jit.compiler.vectors import as_vector, suffix
from vcodec.jit.layout import CHECKED


def _operands(emit: Emitter, *values: Value, flags: bool = False) -> tuple[Kind, list[Any]]:
    """Bring operands to one type: the vector among them, else float, else int (or bool, if `flags` allows it)."""
    for value in values:
        if isinstance(value.kind, Vector):
            return value.kind, [as_vector(emit, each, value.kind) for each in values]
    kind = FLOAT if any(value.kind is FLOAT for value in values) else INT
    if flags and all(kinds.is_bool(value.kind) for value in values):
        kind = BOOL
    return kind, [emit.convert(value, kind) for value in values]


def _arithmetic(instruction: str, emit: Emitter, left: Value, right: Value) -> Value:
    if isinstance(left.kind, Pointer) and instruction in ("add", "sub"):
        count = emit.integer(right)
        return move_pointer(emit, left, count if instruction == "add" else emit.builder.neg(count))
    kind, operands = _operands(emit, left, right, flags=instruction in ("and_", "or_", "xor"))
    require(kind is not FLOAT or instruction in ("add", "sub", "mul"), "bit operations take integers")
    if CHECKED and kind is INT and instruction in ("shl", "ashr"):
        emit.stop_if(emit.builder.icmp_unsigned(">", operands[1], I64(63)), "shift count out of range")
    return Value(kind, getattr(emit.builder, "f" + instruction if kind is FLOAT else instruction)(*operands))


def _compare(relation: str, emit: Emitter, left: Value, right: Value) -> Value:
    if isinstance(left.kind, Pointer | StructReference):
        require(left.kind == right.kind, f"cannot compare {left.kind} with {right.kind}")
        return flag(emit.builder.icmp_unsigned(relation, emit.address(left), emit.address(right)))
    if isinstance(left.kind, kinds.Word):
        require(relation in ("==", "!="), "words have no order")
        return flag(emit.builder.icmp_signed(relation, left.llvm, emit.convert(right, left.kind)))
    kind, operands = _operands(emit, left, right)
    outcome = (emit.builder.fcmp_ordered if kind is FLOAT else emit.builder.icmp_signed)(relation, *operands)
    return Value(Vector(1, kind.lanes) if isinstance(kind, Vector) else BOOL, outcome)


def _combine(name: str, emit: Emitter, *values: Value) -> Value:
    kind, operands = _operands(emit, *values)
    name = {"smin": "minnum", "smax": "maxnum"}[name] if kind is FLOAT else name
    step = functools.partial(emit.call, f"llvm.{name}.{suffix(kind)}", kinds.machine_type(kind))
    return Value(kind, functools.reduce(step, operands))


_INSTRUCTIONS = {"add": "add", "sub": "sub", "mul": "mul", "lshift": "shl", "rshift": "ashr", "xor": "xor"}
for _name, _instruction in {**_INSTRUCTIONS, "and_": "and_", "or_": "or_"}.items():
    OPERATIONS[getattr(operator, _name)] = functools.partial(_arithmetic, _instruction)
_RELATIONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!=", "is_": "==", "is_not": "!="}
for _name, _relation in _RELATIONS.items():
    OPERATIONS[getattr(operator, _name)] = functools.partial(_compare, _relation)
OPERATIONS[simd.shift_right_unsigned] = functools.partial(_arithmetic, "lshr")
OPERATIONS[min] = OPERATIONS[simd.minimum] = functools.partial(_combine, "smin")
OPERATIONS[max] = OPERATIONS[simd.maximum] = functools.partial(_combine, "smax")
OPERATIONS[simd.add_saturated] = functools.partial(_combine, "sadd.sat")


@implements(intrinsics.clip)
def _clip(emit: Emitter, value: Value, low: Value, high: Value) -> Value:
    return _combine("smin", emit, _combine("smax", emit, value, low), high)


@implements(simd.saturate)
def _saturate(emit: Emitter, vector: Value) -> Value:
    half = Vector(vector.kind.bits // 2, vector.kind.lanes)
    limit = 1 << (half.bits - 1)
    clipped = _clip(emit, vector, emit.constant(-limit), emit.constant(limit - 1))
    return Value(half, emit.builder.trunc(clipped.llvm, kinds.machine_type(half)))


def _floor_divide(emit: Emitter, left: Value, right: Value) -> tuple[Any, Any]:
    """Return Python's quotient and remainder. Dividing by zero gives the dividend, never a trap."""
    builder, dividend, divisor = emit.builder, emit.integer(left), emit.integer(right)
    constant = getattr(right.kind, "literal_value", 0)
    if constant > 0 and constant & (constant - 1) == 0:
        return builder.ashr(dividend, I64(constant.bit_length() - 1)), builder.and_(dividend, I64(constant - 1))
    is_zero = builder.icmp_signed("==", divisor, I64(0))
    if CHECKED:
        emit.stop_if(is_zero, "division by zero")
    divisor = builder.select(is_zero, I64(1), divisor)
    quotient, remainder = builder.sdiv(dividend, divisor), builder.srem(dividend, divisor)
    signs_differ = builder.icmp_signed("<", builder.xor(remainder, divisor), I64(0))
    too_high = builder.and_(signs_differ, builder.icmp_signed("!=", remainder, I64(0)))
    quotient = builder.sub(quotient, builder.zext(too_high, I64))
    return quotient, builder.add(remainder, builder.select(too_high, divisor, I64(0)))


@implements(operator.floordiv)
def _quotient(emit: Emitter, left: Value, right: Value) -> Value:
    return integer(_floor_divide(emit, left, right)[0])


@implements(operator.mod)
def _remainder(emit: Emitter, left: Value, right: Value) -> Value:
    return integer(_floor_divide(emit, left, right)[1])


@implements(operator.truediv)
def _divide(emit: Emitter, left: Value, right: Value) -> Value:
    return Value(FLOAT, emit.builder.fdiv(emit.convert(left, FLOAT), emit.convert(right, FLOAT)))


@implements(operator.neg)
def _negate(emit: Emitter, value: Value) -> Value:
    return _arithmetic("sub", emit, emit.constant(0), value)


@implements(operator.invert)
def _invert(emit: Emitter, value: Value) -> Value:
    return _arithmetic("xor", emit, value, emit.constant(-1))


@implements(abs)
def _absolute(emit: Emitter, value: Value) -> Value:
    kind, (operand,) = _operands(emit, value)
    if kind is FLOAT:
        return Value(kind, emit.call("llvm.fabs.f64", operand.type, operand))
    return Value(kind, emit.call(f"llvm.abs.{suffix(kind)}", operand.type, operand, I1(0)))


@implements(bool, operator.truth)
def _to_bool(emit: Emitter, value: Value) -> Value:
    return flag(emit.truth(value))


@implements(operator.not_)
def _not(emit: Emitter, value: Value) -> Value:
    return flag(emit.builder.not_(emit.truth(value)))


@implements(int)
def _to_int(emit: Emitter, value: Value) -> Value:
    return integer(
        emit.call("llvm.fptosi.sat.i64.f64", I64, value.llvm) if value.kind is FLOAT else emit.integer(value)
    )


@implements(float)
def _to_float(emit: Emitter, value: Value) -> Value:
    return Value(FLOAT, emit.convert(value, FLOAT))


@implements(operator.contains)
def _contains(emit: Emitter, choices: Value, value: Value) -> Value:
    require(kinds.is_tuple(choices.kind), "`in` takes a tuple")
    matches = [_compare("==", emit, value, choice).llvm for choice in emit.items(choices)]
    return flag(functools.reduce(emit.builder.or_, matches))


@implements(intrinsics.position_of)
def _position_of(_emit: Emitter, word: Value) -> Value:
    require(isinstance(word.kind, kinds.Word), f"expected a word of a Literal, found {word.kind}")
    return integer(word.llvm)


@implements(intrinsics.floor_log2)
def _floor_log2(emit: Emitter, value: Value) -> Value:
    return integer(emit.builder.sub(I64(63), emit.call("llvm.ctlz.i64", I64, emit.integer(value), I1(0))))


@implements(intrinsics.trailing_zeros)
def _trailing_zeros(emit: Emitter, value: Value) -> Value:
    return integer(emit.call("llvm.cttz.i64", I64, emit.integer(value), I1(0)))


@implements(intrinsics.count_ones)
def _count_ones(emit: Emitter, value: Value) -> Value:
    return integer(emit.call("llvm.ctpop.i64", I64, emit.integer(value)))


@implements(range)
def _range(emit: Emitter, *limits: Value) -> Value:
    numbers = [emit.integer(limit) for limit in limits]
    start, stop, step = [*([I64(0)] if len(numbers) == 1 else []), *numbers, I64(1)][:3]
    return Value(kinds.RANGE, emit.pack(start, stop, step))


@implements("getiter")
def _start_loop(emit: Emitter, source: Value) -> Value:
    require(source.kind is kinds.RANGE, "a `for` loop takes a range")
    state = emit.stack_slot(source.llvm.type)
    emit.builder.store(source.llvm, state)
    return Value(kinds.RANGE_ITERATOR, state)


@implements("iternext")
def _step_loop(emit: Emitter, state: Value) -> Value:
    builder = emit.builder
    index, stop, step = (builder.load(emit.offset(state.llvm, 8 * member), typ=I64) for member in range(3))
    rising = builder.icmp_signed(">", step, I64(0))
    inside = builder.select(rising, builder.icmp_signed("<", index, stop), builder.icmp_signed(">", index, stop))
    builder.store(builder.add(index, step, flags=["nsw"]), state.llvm)
    return Value(types.Pair(INT, BOOL), emit.pack(index, inside))


@implements(print)
def _print(emit: Emitter, *values: Value) -> None:
    """For debugging: strings and numbers, to standard error."""
    formats, numbers = [], []
    for value in values:
        if isinstance(value.kind, kinds.Static):
            formats.append(str(value.kind.value).replace("%", "%%"))
        else:
            formats.append("%g" if value.kind is FLOAT else "%lld")
            numbers.append(value.llvm if value.kind is FLOAT else emit.integer(value))
    write = emit.module.declare("dprintf", ir.FunctionType(I32, [I32, ADDRESS], var_arg=True))
    emit.builder.call(write, [I32(2), emit.text(" ".join(formats) + "\n"), *numbers])
