"""Compiles the kernels of one module to an object file."""

import functools
import os
from pathlib import Path

import llvmlite.binding as llvm
from llvmlite import ir

from vcodec.jit import target
from vcodec.jit.compiler.lowering import Program
from vcodec.jit.functions import KERNELS_BY_MODULE
from vcodec.jit.layout import CHECKED


@functools.cache
def _machine() -> llvm.TargetMachine:
    # Short constant loops unroll fully. Unrolling others only swells code that lives on small blocks.
    llvm.set_option("vcodec", "-unroll-runtime=false")
    llvm.set_option("vcodec", "-unroll-allow-partial=false")
    return target.create_machine()


def _optimise(module: llvm.ModuleRef) -> None:
    options = llvm.create_pipeline_tuning_options(speed_level=1 if CHECKED else 2)
    # Hot loops use explicit vectors; the automatic kind would cost compile time for nothing.
    options.loop_vectorization = options.slp_vectorization = options.loop_interleaving = False
    passes = llvm.create_pass_builder(_machine(), options)
    passes.getModulePassManager().run(module, passes)


def _call_through_offset_table(module: ir.Module) -> None:
    """The loader reserves room for the addresses that code asks for, but not for those behind stubs of its own."""
    for function in module.functions:
        if function.is_declaration and not function.name.startswith("llvm."):
            function.attributes.add("nonlazybind")
    module.add_named_metadata("llvm.module.flags", [ir.IntType(32)(1), "RtLibUseGOT", ir.IntType(32)(1)])


def compile_module(name: str) -> tuple[bytes, set[str]]:
    """Return the object code, and the names of the struct sizes and fields that it relies on."""
    program = Program(name)
    program.llvm.triple, program.llvm.data_layout = _machine().triple, str(_machine().target_data)
    for kernel in KERNELS_BY_MODULE[name].values():
        program.define_kernel(kernel)
    _call_through_offset_table(program.llvm)
    module = llvm.parse_assembly(str(program.llvm))
    module.verify()
    _optimise(module)
    if folder := os.environ.get("VCODEC_ASSEMBLY_DIR"):
        Path(folder, f"{name}.s").write_text(_machine().emit_assembly(module.clone()))
    return _machine().emit_object(module), program.struct_names
