"""The CPU that kernels are compiled for."""

import functools
import os
import platform
import sys

import llvmlite.binding as llvm

IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
# Position-independent code reaches its constants without 64-bit addresses, given one allocation for an object.
_NEAR_CODE = IS_X86 and sys.platform == "linux"


@functools.cache
def cpu() -> tuple[str, str]:
    """Return LLVM's name for the CPU and its features. VCODEC_CPU names another, such as x86-64."""
    chosen = os.environ.get("VCODEC_CPU")
    if chosen:
        return chosen, ""
    return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()


def pair_product_bits() -> int:
    """Return the widest register in which the CPU is known to multiply and add pairs, or 0."""
    if not IS_X86:
        return 0
    features = cpu()[1].split(",")
    return 512 if "+avx512bw" in features else 256 if "+avx2" in features else 128


def create_machine() -> llvm.TargetMachine:
    """Return a new code generator for this CPU."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name, features = cpu()
    model = {"reloc": "pic", "codemodel": "small"} if _NEAR_CODE else {"codemodel": "jitdefault"}
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu=name, features=features, opt=2, jit=True, **model)
