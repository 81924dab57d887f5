"""Turns typed Numba IR into LLVM IR: plain C calls, with no reference counts, status codes or Python wrappers."""

import operator
from pathlib import Path
from typing import Any

from llvmlite import ir as llvm_ir
from numba.core import ir
from numba.core.analysis import compute_use_defs
from numba.core.errors import TypingError

from vcodec.jit.compiler import kinds
from vcodec.jit.compiler.emitter import NO_VALUE, OPERATIONS, Emitter, Module, Value, require
from vcodec.jit.compiler.inference import IN_PLACE, TypedFunction, bind, specialise, type_kernel
from vcodec.jit.compiler.kinds import Kind
from vcodec.jit.functions import Inline, KernelSource
from vcodec.jit.layout import CHECKED


def _prototype(result: Kind, parameters: list[Any]) -> llvm_ir.FunctionType:
    return llvm_ir.FunctionType(llvm_ir.VoidType() if result is kinds.NONE else kinds.machine_type(result), parameters)


class Program(Module):
    """The kernels of one Python module, with the helpers that they inline."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._helpers: dict[TypedFunction, Any] = {}

    def declare_kernel(self, kernel: KernelSource) -> Any:
        if kernel.symbol in self.llvm.globals:
            return self.llvm.globals[kernel.symbol]
        parameters = [kinds.machine_type(kinds.of_layout(each)) for each in kernel.parameters]
        function = self.declare(kernel.symbol, _prototype(kinds.of_layout(kernel.result), parameters))
        function.attributes.add("nounwind")
        if kernel.function.__module__ != self.llvm.name:
            function.attributes.add("nonlazybind")  # through a full address: other objects may lie far away
        return function

    def define_kernel(self, kernel: KernelSource) -> None:
        _FunctionLowering(self, type_kernel(kernel), self.declare_kernel(kernel)).lower()

    def helper(self, typed: TypedFunction) -> Any:
        """Return the function for a specialised helper. In checked mode it takes its kernel's name as well."""
        if typed not in self._helpers:
            parameters = [kinds.machine_type(kind) for kind in typed.parameters] + [kinds.ADDRESS] * CHECKED
            name = f"{typed.source.symbol}.{len(self._helpers)}"
            function = self._helpers[typed] = self.declare(name, _prototype(typed.result, parameters))
            function.linkage = "internal"
            function.attributes.add("nounwind")
            if not CHECKED:
                function.attributes.add("alwaysinline")
            _FunctionLowering(self, typed, function).lower()
        return self._helpers[typed]


class _FunctionLowering:
    def __init__(self, program: Program, typed: TypedFunction, function: llvm_ir.Function) -> None:
        self.program, self.typed, self.function = program, typed, function
        self.emit = Emitter(program, function)
        self.builder = self.emit.builder
        if CHECKED:
            is_kernel = isinstance(typed.source, KernelSource)
            self.emit.kernel_name = self.emit.text(typed.source.symbol) if is_kernel else function.args[-1]
        self.labels = {label: function.append_basic_block(f"b{label}") for label in sorted(typed.blocks)}
        # Only variables that outlive a block need memory, which LLVM turns back into registers.
        crossing = sorted(set().union(*compute_use_defs(typed.blocks).usemap.values()))
        self.slots = {name: self.emit.stack_slot(kinds.machine_type(typed.variables[name])) for name in crossing}
        self.values: dict[str, Value] = {}

    def lower(self) -> None:
        self.builder.branch(self.labels[min(self.labels)])
        for label, block in sorted(self.typed.blocks.items()):
            self.builder.position_at_end(self.labels[label])
            self.values = {}
            for statement in block.body:
                if CHECKED:
                    self.emit.place = f"{Path(statement.loc.filename).name}:{statement.loc.line}"
                try:
                    self.statement(statement)
                except TypingError as error:
                    raise TypingError(error.msg, loc=statement.loc) from None

    def read(self, variable: Any) -> Value:
        if variable.name not in self.values:
            kind = self.typed.variables[variable.name]
            stored = self.builder.load(self.slots[variable.name], typ=kinds.machine_type(kind))
            self.values[variable.name] = Value(kind, stored)
        return self.values[variable.name]

    def statement(self, statement: Any) -> None:
        if isinstance(statement, ir.Assign):
            name = statement.target.name
            kind = self.typed.variables[name]
            self.values[name] = Value(kind, self.emit.convert(self.source(statement.value), kind))
            if name in self.slots:
                self.builder.store(self.values[name].llvm, self.slots[name])
        elif isinstance(statement, ir.Branch):
            condition = self.emit.truth(self.read(statement.cond))
            self.builder.cbranch(condition, self.labels[statement.truebr], self.labels[statement.falsebr])
        elif isinstance(statement, ir.Jump):
            self.builder.branch(self.labels[statement.target])
        elif isinstance(statement, ir.Return):
            result = self.emit.convert(self.read(statement.value), self.typed.result)
            if self.typed.result is kinds.NONE:
                self.builder.ret_void()
            else:
                self.builder.ret(result)
        elif isinstance(statement, ir.SetAttr):
            self.call(
                setattr, [self.read(statement.target), self.emit.constant(statement.attr), self.read(statement.value)]
            )
        else:
            require(isinstance(statement, ir.SetItem), f"{type(statement).__name__} cannot be used in a kernel")
            self.call(
                operator.setitem, [self.read(each) for each in (statement.target, statement.index, statement.value)]
            )

    def source(self, source: Any) -> Value:
        if isinstance(source, ir.Var):
            return self.read(source)
        if isinstance(source, ir.Arg):
            return Value(self.typed.parameters[source.index], self.function.args[source.index])
        return self.expression(source) if isinstance(source, ir.Expr) else self.emit.constant(source.value)

    def expression(self, node: Any) -> Value:
        match node.op:
            case "binop" | "inplace_binop":
                return self.call(IN_PLACE.get(node.fn, node.fn), [self.read(node.lhs), self.read(node.rhs)])
            case "unary":
                return self.call(node.fn, [self.read(node.value)])
            case "getattr":
                return self.call(getattr, [self.read(node.value), self.emit.constant(node.attr)])
            case "getitem":
                return self.call(operator.getitem, [self.read(node.value), self.read(node.index)])
            case "static_getitem":
                return self.call(operator.getitem, [self.read(node.value), self.emit.constant(node.index)])
            case "getiter" | "iternext":
                return self.call(node.op, [self.read(node.value)])
            case "pair_first" | "pair_second":
                index = int(node.op == "pair_second")
                return Value(
                    (kinds.INT, kinds.BOOL)[index], self.builder.extract_value(self.read(node.value).llvm, index)
                )
            case "build_tuple":
                return self.emit.make_tuple([self.read(item) for item in node.items])
            case "cast" | "exhaust_iter":
                return self.read(node.value)
        require(node.op == "call" and node.vararg is None, f"{node} cannot be used in a kernel")
        callee = self.typed.variables[node.func.name].value
        named = {name: self.read(variable) for name, variable in node.kws}
        return self.call(callee, bind(callee, [self.read(each) for each in node.args], named, self.emit.constant))

    def call(self, callee: object, arguments: list[Value]) -> Value:
        if isinstance(callee, KernelSource):
            function, result = self.program.declare_kernel(callee), kinds.of_layout(callee.result)
            wanted = [kinds.of_layout(each) for each in callee.parameters]
            words = [self.emit.convert(value, kind) for value, kind in zip(arguments, wanted, strict=True)]
        elif isinstance(callee, Inline):
            typed = specialise(callee, [value.kind for value in arguments])
            function, result = self.program.helper(typed), typed.result
            words = [value.llvm for value in arguments] + [self.emit.kernel_name] * CHECKED
        else:
            return OPERATIONS[callee](self.emit, *arguments) or NO_VALUE
        returned = self.builder.call(function, words)
        return NO_VALUE if result is kinds.NONE else Value(result, returned)
