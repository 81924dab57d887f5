"""The CPU that kernels are compiled for."""

import functools
import os
import platform
import sys

import llvmlite.binding as llvm

from vcodec.errors import ConfigError

IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
GENERIC_VECTORS = os.environ.get("VCODEC_GENERIC_VECTORS") == "1"
"""Kernels take their 512-bit form but name no x86 instruction, so that any CPU can test both."""

# Position-independent code reaches its constants without 64-bit addresses, given one allocation for an object.
_NEAR_CODE = IS_X86 and sys.platform == "linux"
# How the names of the features start that kernels compute with. Virtual machines often hide others, such as invpcid.
_ARITHMETIC = ("sse", "ssse", "avx", "fma", "f16c", "xop", "gfni", "bmi", "tbm", "lzcnt", "popcnt", "movbe")

_PROBE = """
define void @needs{index}(ptr %p) "target-cpu"="generic" "target-features"="+{feature}" {{
  store volatile i8 0, ptr %p
  ret void
}}
define void @has{index}(ptr %p) "target-cpu"="{cpu}" "target-features"="+64bit" {{
  call void @needs{index}(ptr %p)
  ret void
}}
"""


def _target() -> llvm.Target:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_triple(llvm.get_process_triple())


@functools.cache
def x86_features(name: str) -> frozenset[str]:
    """Return the features of the x86 CPU that LLVM calls `name`, or none if there is no such CPU.

    llvmlite cannot list them, but LLVM inlines a function only into a caller whose CPU has all that it needs.
    """
    if not (name.isascii() and name.replace("-", "").replace("_", "").isalnum()):
        return frozenset()
    known = sorted(llvm.get_host_cpu_features())
    probes = (_PROBE.format(index=index, feature=feature, cpu=name) for index, feature in enumerate(known))
    module, machine = llvm.parse_assembly("".join(probes)), _target().create_target_machine()
    module.triple = machine.triple
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=1))
    passes.getModulePassManager().run(module, passes)
    found = {feature for index, feature in enumerate(known) if "store" in str(module.get_function(f"has{index}"))}
    return frozenset(found if "cx8" in found else ())  # every 64-bit CPU has cx8


@functools.cache
def _host_features() -> frozenset[str]:
    return frozenset(feature for feature, is_present in llvm.get_host_cpu_features().items() if is_present)


def missing_features(name: str) -> list[str]:
    """Return what this machine lacks to run kernels that were compiled for an x86 CPU."""
    return sorted(feature for feature in x86_features(name) - _host_features() if feature.startswith(_ARITHMETIC))


@functools.cache
def cpu() -> tuple[str, str]:
    """Return LLVM's name for the CPU and how its features differ from that name's. VCODEC_CPU names another CPU."""
    chosen = os.environ.get("VCODEC_CPU")
    if not chosen:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    if not IS_X86:
        return chosen, ""
    if not x86_features(chosen):
        raise ConfigError(f"VCODEC_CPU={chosen} is not a CPU that LLVM knows; try x86-64, x86-64-v3 or x86-64-v4")
    if missing := missing_features(chosen):
        raise ConfigError(f"VCODEC_CPU={chosen} cannot run on this machine, which lacks {', '.join(missing)}")
    return chosen, ",".join(["+64bit", *(f"-{feature}" for feature in sorted(x86_features(chosen) - _host_features()))])


def pair_product_bits() -> int:
    """Return the widest register in which the CPU is known to multiply and add pairs, or 0.

    Modules ask while they are imported, so a wrong VCODEC_CPU is left for `cpu` to report.
    """
    if not IS_X86 or GENERIC_VECTORS:
        return 0
    chosen = os.environ.get("VCODEC_CPU")
    features = x86_features(chosen) if chosen else _host_features()
    return 512 if "avx512bw" in features else 256 if "avx2" in features else 128


def create_machine() -> llvm.TargetMachine:
    """Return a new code generator for this CPU."""
    name, features = cpu()
    model = {"reloc": "pic", "codemodel": "small"} if _NEAR_CODE else {"codemodel": "jitdefault"}
    return _target().create_target_machine(cpu=name, features=features, opt=2, jit=True, **model)
