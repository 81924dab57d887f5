"""The hooks where an extended tool adds syntax, with kernels in its `coding.py`. See coding/hooks.py."""

from vcodec.coding.hooks import attached, call_each, call_until_done, hook
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.entropy.cabac import Cabac


@hook
def code_luma_intra(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    """Read, write or count what follows a luma intra mode. Units with MIP or BDPCM do not come here."""
    call_each(attached(context).code_luma_intra, code_luma_intra, (cabac, context, cu))


@hook
def code_chroma_intra(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    """Read, write or count what follows a chroma intra mode of any kind."""
    call_each(attached(context).code_chroma_intra, code_chroma_intra, (cabac, context, cu))


@hook
def code_inter(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    """Read, write or count what follows an inter unit's merge or motion syntax. Its motion is not derived yet."""
    call_each(attached(context).code_inter, code_inter, (cabac, context, cu))


@hook
def forbid_ciip(context: Context, cu: CodingUnit) -> bool:
    """Return true to take CIIP, and its syntax, from a unit that H.266 allows it. Only its place and size are set."""
    return call_until_done(attached(context).forbid_ciip, forbid_ciip, (context, cu))
