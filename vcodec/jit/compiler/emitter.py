"""What an operation needs to emit LLVM IR: typed values, conversions, constants and run-time checks."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from llvmlite import ir
from numba.core import types
from numba.core.errors import TypingError

from vcodec.jit.compiler import kinds
from vcodec.jit.compiler.kinds import ADDRESS, BOOL, FLOAT, I8, I64, INT, Kind
from vcodec.jit.layout import CHECKED, FAULT_SYMBOL
from vcodec.jit.memory import Table


class Value(NamedTuple):
    kind: Kind
    llvm: Any


NO_VALUE = Value(kinds.NONE, ir.Constant(kinds.NOTHING, None))
Operation = Callable[..., Value | None]
OPERATIONS: dict[object, Operation] = {}
"""For each operator, built-in and intrinsic, its emitter. Running one on dummy values also gives its type."""
F = TypeVar("F", bound=Operation)


def implements(*functions: object) -> Callable[[F], F]:
    """Register the decorated emitter for `functions`."""

    def register(emit: F) -> F:
        OPERATIONS.update(dict.fromkeys(functions, emit))
        return emit

    return register


def require(condition: object, message: str) -> None:
    if not condition:
        raise TypingError(message)


def known(value: Value) -> Any:
    """Return the Python value of an argument that must be known when compiling."""
    if isinstance(value.kind, kinds.Static):
        return value.kind.value
    require(isinstance(value.kind, types.Literal), f"expected a constant, found a variable {value.kind}")
    return value.kind.literal_value


class Module:
    """An LLVM module with its shared constants, and a record of the struct layouts that its code relies on."""

    def __init__(self, name: str) -> None:
        self.llvm = ir.Module(name)
        self.struct_names: set[str] = set()
        self._data: dict[bytes, Any] = {}
        self._alias_root = self.llvm.add_metadata(["kernel memory"])

    def data(self, content: bytes) -> Any:
        """Return a constant global that holds `content`."""
        if content not in self._data:
            initializer = ir.Constant(ir.ArrayType(I8, len(content)), bytearray(content))
            variable = ir.GlobalVariable(self.llvm, initializer.type, f"data.{len(self._data)}")
            variable.initializer, variable.global_constant, variable.linkage = initializer, True, "private"
            variable.align = 64 if len(content) >= 64 else 16
            variable.type = ADDRESS
            self._data[content] = variable
        return self._data[content]

    def alias_tag(self, name: str) -> Any:
        """Return metadata which tells LLVM that accesses under different names never overlap."""
        node = self.llvm.add_metadata([name, self._alias_root, I64(0)])
        return self.llvm.add_metadata([node, node, I64(0)])

    def declare(self, name: str, prototype: ir.FunctionType) -> Any:
        return self.llvm.globals.get(name) or ir.Function(self.llvm, prototype, name)


class Emitter:
    """Appends instructions to one function."""

    def __init__(self, module: Module, function: ir.Function) -> None:
        self.module = module
        self.entry = ir.IRBuilder(function.append_basic_block("entry"))
        self.builder = ir.IRBuilder(function.append_basic_block("body"))
        self.entry.position_before(self.entry.branch(self.builder.block))
        self.kernel_name = ADDRESS(None)
        self.place = ""

    def stack_slot(self, stored: ir.Type, align: int | None = None) -> Any:
        slot = self.entry.alloca(stored)
        slot.align, slot.type = align, ADDRESS
        return slot

    def call(self, name: str, result: ir.Type, *arguments: Any) -> Any:
        """Call an LLVM intrinsic or a function of the C library."""
        prototype = ir.FunctionType(result, [argument.type for argument in arguments])
        return self.builder.call(self.module.declare(name, prototype), arguments)

    def text(self, text: str) -> Any:
        return self.module.data(text.encode() + b"\0")

    def pack(self, *members: Any) -> Any:
        packed = ir.Constant(ir.LiteralStructType([member.type for member in members]), ir.Undefined)
        for index, member in enumerate(members):
            packed = self.builder.insert_value(packed, member, index)
        return packed

    def make_tuple(self, items: list[Value]) -> Value:
        return Value(kinds.tuple_of([item.kind for item in items]), self.pack(*(item.llvm for item in items)))

    def items(self, value: Value) -> list[Value]:
        return [Value(kind, self.builder.extract_value(value.llvm, index)) for index, kind in enumerate(value.kind)]

    def offset(self, address: Any, size: int, index: Any = None) -> Any:
        """Return `address` moved on by `size` bytes, `index` times over."""
        if index is None:
            return self.builder.gep(address, [I64(size)], source_etype=I8) if size else address
        return self.builder.gep(address, [index], source_etype=ir.ArrayType(I8, size))

    def buffer(self, kind: Kind, address: Any, size: int) -> Value:
        """Return a pointer to the start of a buffer of `size` bytes."""
        return Value(kind, self.pack(address, address, self.offset(address, size)) if CHECKED else address)

    def address(self, value: Value) -> Any:
        """Return the bare address in a pointer or a struct reference."""
        bounded = CHECKED and isinstance(value.kind, kinds.Pointer)
        return self.builder.extract_value(value.llvm, 0) if bounded else value.llvm

    def constant(self, value: Any) -> Value:
        kind = kinds.of_constant(value)
        if isinstance(value, Table):
            return self.buffer(kind, self.module.data(value.array.tobytes()), value.end - value.start)
        if isinstance(value, tuple):
            return self.make_tuple([self.constant(item) for item in value])
        number = value if kind is FLOAT else int(value) if kinds.is_number(kind) else None
        return Value(kind, ir.Constant(kinds.machine_type(kind), number))

    def convert(self, value: Value, kind: Kind) -> Any:
        """Return `value` as `kind`. Flags widen to integers and those to floats; nothing narrows unasked."""
        source = value.kind
        if source is kind or kinds.variable(source) == kinds.variable(kind):
            return value.llvm
        if kinds.is_bool(source) and kinds.is_int(kind):
            return self.builder.zext(value.llvm, I64)
        if isinstance(kind, kinds.Word) and isinstance(source, kinds.Static):
            require(source.value in kind.choice.words, f"{source.value!r} is not a word of {kind}")
            return I64(kind.choice.position(source.value))
        if kind is FLOAT and kinds.is_number(source):
            return self.builder.sitofp(self.integer(value), ir.DoubleType())
        require(kinds.is_tuple(kind) and kinds.unify(source, kind), f"expected {kind}, found {source}")
        return self.pack(*(self.convert(item, to) for item, to in zip(self.items(value), kind, strict=True)))

    def integer(self, value: Value) -> Any:
        return self.convert(value, INT)

    def truth(self, value: Value) -> Any:
        if kinds.is_bool(value.kind):
            return value.llvm
        if isinstance(value.kind, kinds.Pointer | kinds.StructReference):
            return self.builder.icmp_unsigned("!=", self.address(value), ADDRESS(None))
        return self.builder.icmp_signed("!=", self.integer(value), I64(0))

    def stop_if(self, condition: Any, fault: str) -> None:
        """Emit a check of checked mode."""
        with self.builder.if_then(condition, likely=False):
            self.call(FAULT_SYMBOL, ir.VoidType(), self.kernel_name, self.text(f"{fault} at {self.place}"))
            self.builder.unreachable()


def integer(llvm: Any) -> Value:
    return Value(INT, llvm)


def flag(llvm: Any) -> Value:
    return Value(BOOL, llvm)
