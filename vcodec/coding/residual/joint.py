"""Joint coding of the two chroma residuals (JCCR, in 8.7.2)."""

from vcodec.coding.state.picture import CB, CR
from vcodec.dsp.residual import scale_residual
from vcodec.jit import Int16, Ptr, inline


@inline
def joint_component(mode: int) -> int:
    """Return the component whose residual is coded, for a TuCResMode."""
    return CR if mode == 3 else CB


@inline
def derive_joint_residual(residual: Ptr[Int16], other: Ptr[Int16], count: int, mode: int, sign: bool) -> None:
    """Write the residual of the component that is not coded. `mode` is TuCResMode, `sign` ph_joint_cbcr_sign_flag."""
    scale_residual(residual, other, count, -1 if sign else 1, 0 if mode == 2 else 1)
