"""Reading and writing buffers and struct fields, with the bounds checks of checked mode."""

import operator
from typing import Any

from llvmlite import ir

from vcodec.jit import intrinsics, layout
from vcodec.jit.compiler import kinds
from vcodec.jit.compiler.emitter import Emitter, Value, flag, implements, integer, known, require
from vcodec.jit.compiler.kinds import ADDRESS, I1, I8, I32, I64, Pointer, StructReference
from vcodec.jit.layout import CHECKED, Layout, layout_of
from vcodec.jit.memory import Field

ELEMENTS = "elements"
"""The alias class of all buffer and array elements. Each plain field is a class of its own."""


def size_of(emit: Emitter, stored: Layout) -> int:
    """Return the size of `stored`, noting that the code now depends on it."""
    inner = stored
    while isinstance(inner, layout.Array):
        inner = inner.element
    if isinstance(inner, layout.Record):
        emit.module.struct_names.add(repr(inner))
    return stored.size


def move_pointer(emit: Emitter, pointer: Value, count: Any) -> Value:
    address = emit.offset(emit.address(pointer), size_of(emit, pointer.kind.element), count)
    return Value(pointer.kind, emit.builder.insert_value(pointer.llvm, address, 0) if CHECKED else address)


def locate(emit: Emitter, pointer: Value, index: Any, count: Any) -> Any:
    """Return the address of `count` elements from `pointer[index]` on."""
    require(isinstance(pointer.kind, Pointer), f"expected a pointer, found {pointer.kind}")
    first = move_pointer(emit, pointer, index)
    address = emit.address(first)
    if CHECKED:
        builder = emit.builder
        after = emit.address(move_pointer(emit, first, count))
        below = builder.icmp_unsigned("<", address, builder.extract_value(pointer.llvm, 1))
        above = builder.icmp_unsigned(">", after, builder.extract_value(pointer.llvm, 2))
        outside = builder.or_(builder.or_(below, above), builder.icmp_signed("<", count, I64(0)))
        emit.stop_if(builder.and_(outside, builder.icmp_signed("!=", count, I64(0))), "access outside a buffer")
    return address


def _struct_address(emit: Emitter, struct: Value) -> Any:
    require(isinstance(struct.kind, StructReference), f"expected a struct, found {struct.kind}")
    if CHECKED:
        emit.stop_if(emit.builder.not_(emit.truth(struct)), "use of a null struct")
    return struct.llvm


def tagged(emit: Emitter, access: Any, alias_class: str = ELEMENTS) -> Any:
    access.set_metadata("tbaa", emit.module.alias_tag(alias_class))
    return access


def _read(emit: Emitter, stored: Layout, address: Any, alias_class: str) -> Value:
    kind, builder = kinds.of_layout(stored), emit.builder
    if isinstance(stored, layout.Array):
        return emit.buffer(kind, address, size_of(emit, stored) if CHECKED else 0)
    if isinstance(stored, layout.Record):
        return Value(kind, address)
    if not isinstance(stored, layout.Scalar) or stored == layout.FLOAT:
        return Value(kind, tagged(emit, builder.load(address, typ=kinds.machine_type(kind)), alias_class))
    raw = tagged(emit, builder.load(address, typ=ir.IntType(8 * stored.size), align=1), alias_class)
    if stored == layout.BOOL:
        return flag(builder.icmp_unsigned("!=", raw, I8(0)))
    return Value(kind, (builder.sext if stored.signed else builder.zext)(raw, I64))


def _write(emit: Emitter, stored: Layout, address: Any, value: Value, alias_class: str) -> None:
    require(not isinstance(stored, layout.Array), "an array cannot be assigned; use copy()")
    raw = emit.truth(value) if stored == layout.BOOL else emit.convert(value, kinds.of_layout(stored))
    if isinstance(stored, layout.Record):
        _move_bytes(emit, address, _struct_address(emit, value), I64(size_of(emit, stored)))
        return
    if stored == layout.BOOL:
        raw = emit.builder.zext(raw, I8)
    elif isinstance(stored, layout.Scalar) and stored != layout.FLOAT:
        raw = emit.builder.trunc(raw, ir.IntType(8 * stored.size))
    tagged(emit, emit.builder.store(raw, address, align=1), alias_class)


def _move_bytes(emit: Emitter, target: Any, source: Any, size: Any) -> None:
    emit.call("llvm.memmove.p0.p0.i64", ir.VoidType(), target, source, size, I1(0))


def _field(emit: Emitter, struct: Value, name: str) -> tuple[Layout, Any, str]:
    address = _struct_address(emit, struct)
    field: Any = vars(struct.kind.struct).get(name)  # a renamed field also answers to its former name
    require(isinstance(field, Field), f"{struct.kind} has no field {name}")
    full_name = f"{struct.kind}.{field.name}"
    emit.module.struct_names.add(full_name)
    return field.layout, emit.offset(address, field.offset), full_name


@implements(getattr)
def _get_field(emit: Emitter, struct: Value, name: Value) -> Value:
    return _read(emit, *_field(emit, struct, known(name)))


@implements(setattr)
def _set_field(emit: Emitter, struct: Value, name: Value, value: Value) -> None:
    stored, address, alias_class = _field(emit, struct, known(name))
    _write(emit, stored, address, value, alias_class)


@implements(operator.getitem)
def _get_item(emit: Emitter, source: Value, index: Value) -> Value:
    if kinds.is_tuple(source.kind):
        item: Value = emit.items(source)[known(index)]
        return item
    if isinstance(source.kind, kinds.Vector):
        return integer(emit.builder.sext(emit.builder.extract_element(source.llvm, emit.integer(index)), I64))
    address = locate(emit, source, emit.integer(index), I64(1))
    return _read(emit, source.kind.element, address, ELEMENTS)


@implements(operator.setitem)
def _set_item(emit: Emitter, target: Value, index: Value, value: Value) -> None:
    address = locate(emit, target, emit.integer(index), I64(1))
    _write(emit, target.kind.element, address, value, ELEMENTS)


@implements(intrinsics.local)
def _local(emit: Emitter, element: Value, count: Value) -> Value:
    stored = layout_of(known(element), {})
    if known(count):
        stored = layout.Array(stored, known(count))
    size = size_of(emit, stored)
    address = emit.stack_slot(ir.ArrayType(I8, size), 64 if size >= 256 else 16)
    if CHECKED:  # a result that depends on uninitialised memory then differs from the unchecked one
        emit.call("llvm.memset.p0.i64", ir.VoidType(), address, I8(0x5A), I64(size), I1(0))
    return _read(emit, stored, address, ELEMENTS)


@implements(intrinsics.null)
def _null(_emit: Emitter, element: Value) -> Value:
    stored = layout_of(known(element), {})
    kind = kinds.of_layout(stored) if isinstance(stored, layout.Record) else Pointer(stored)
    return Value(kind, ir.Constant(kinds.machine_type(kind), None))


@implements(intrinsics.assign)
def _assign(emit: Emitter, target: Value, source: Value) -> None:
    address = _struct_address(emit, target)
    _write(emit, layout.Record(target.kind.struct), address, source, ELEMENTS)


@implements(intrinsics.same)
def _same(emit: Emitter, first: Value, second: Value) -> Value:
    require(first.kind == second.kind, f"cannot compare {first.kind} with {second.kind}")
    addresses = [_struct_address(emit, each) for each in (first, second)]
    whole = ir.IntType(8 * size_of(emit, layout.Record(first.kind.struct)))
    return flag(emit.builder.icmp_unsigned("==", *(emit.builder.load(at, typ=whole, align=1) for at in addresses)))


def _span(emit: Emitter, pointer: Value, count: Value) -> tuple[Any, Any]:
    """Return the address and the size in bytes of `count` elements."""
    address = locate(emit, pointer, I64(0), emit.integer(count))
    return address, emit.builder.mul(emit.integer(count), I64(size_of(emit, pointer.kind.element)))


@implements(intrinsics.clear)
def _clear(emit: Emitter, target: Value, count: Value) -> None:
    if isinstance(target.kind, StructReference):
        address, size = _struct_address(emit, target), I64(size_of(emit, layout.Record(target.kind.struct)))
    else:
        address, size = _span(emit, target, count)
    emit.call("llvm.memset.p0.i64", ir.VoidType(), address, I8(0), size, I1(0))


@implements(intrinsics.copy)
def _copy(emit: Emitter, target: Value, source: Value, count: Value) -> None:
    require(target.kind == source.kind, f"cannot copy {source.kind} to {target.kind}")
    _move_bytes(emit, _span(emit, target, count)[0], *_span(emit, source, count))


@implements(intrinsics.fill)
def _fill(emit: Emitter, target: Value, value: Value, count: Value) -> None:
    builder, stop = emit.builder, emit.integer(count)
    before, loop, after = builder.block, builder.append_basic_block(), builder.append_basic_block()
    builder.cbranch(builder.icmp_signed(">", stop, I64(0)), loop, after)
    builder.position_at_end(loop)
    index = builder.phi(I64)
    _set_item(emit, target, integer(index), value)
    following = builder.add(index, I64(1))
    index.add_incoming(I64(0), before)
    index.add_incoming(following, builder.block)
    builder.cbranch(builder.icmp_signed("<", following, stop), loop, after)
    builder.position_at_end(after)


@implements(intrinsics.view_as)
def _view_as(_emit: Emitter, source: Value, element: Value) -> Value:
    stored = layout_of(known(element), {})
    holds_numbers = isinstance(getattr(source.kind, "element", None), layout.Scalar)
    require(holds_numbers and isinstance(stored, layout.Scalar), "view_as() is for buffers of numbers")
    return Value(Pointer(stored), source.llvm)


@implements(intrinsics.prefetch)
def _prefetch(emit: Emitter, source: Value) -> None:
    address = emit.address(source)
    require(address.type == ADDRESS, f"expected a pointer, found {source.kind}")
    emit.call("llvm.prefetch.p0", ir.VoidType(), address, I32(0), I32(3), I32(1))


@implements(intrinsics.call_at)
def _call_at(emit: Emitter, address: Value, like: Value, arguments: Value) -> Value | None:
    wanted, result = [kinds.of_layout(each) for each in known(like).parameters], kinds.of_layout(known(like).result)
    words = [emit.convert(value, kind) for value, kind in zip(emit.items(arguments), wanted, strict=True)]
    returns = ir.VoidType() if result is kinds.NONE else kinds.machine_type(result)
    prototype = ir.FunctionType(returns, [word.type for word in words])
    returned = emit.builder.call(emit.builder.inttoptr(emit.integer(address), prototype.as_pointer()), words)
    return None if result is kinds.NONE else Value(result, returned)
