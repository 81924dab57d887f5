"""Functions of release 0.1.0 whose successors take other arguments, for the code that was written against it."""

from collections.abc import Callable
from typing import Any

from vcodec import jit
from vcodec.coding.hooks import attached, call_until_done, hook
from vcodec.coding.inter.block import predict_from_reference
from vcodec.coding.inter.resampling import predict_resampled
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion, Mv
from vcodec.coding.state.parameters import Reference
from vcodec.coding.state.picture import Area
from vcodec.config.registry import TOOLS
from vcodec.decoder.threads.board import Board, WorkerState, finish_piece, take_piece
from vcodec.jit import Int16, Ptr, Sample, inline, kernel, local


@kernel
def predict_block(
    context: Context, reference: Reference, component: int, x: int, y: int, width: int, height: int, mv_x: int,
    mv_y: int, filter_set: int, target: Ptr[Int16], stride: int, final: bool,
) -> None:  # fmt: skip
    mv = local(Mv)
    mv.x, mv.y = mv_x, mv_y
    predict_from_reference(context, reference, component, (x, y, width, height), mv, filter_set, target, stride, final)


@inline
def predict_samples(
    context: Context, reference: Reference, component: int, x: int, y: int, width: int, height: int, mv_x: int,
    mv_y: int, half_sample_filter: bool, target: Ptr[Sample], stride: int,
) -> None:  # fmt: skip
    filter_set = int(half_sample_filter)
    predict_block(context, reference, component, x, y, width, height, mv_x, mv_y, filter_set, target, stride, True)


@kernel
def predict_scaled(
    context: Context, reference: Reference, component: int, x: int, y: int, width: int, height: int, mv_x: int,
    mv_y: int, filter_set: int, target: Ptr[Int16], stride: int, final: bool,
) -> None:  # fmt: skip
    area = x, y, width, height
    predict_resampled(context, reference, component, area, (mv_x, mv_y), filter_set, target, stride, final)


@hook
def replace_weighting(
    context: Context, motion: Motion, component: int, x: int, y: int, width: int, height: int, first: Ptr[Int16],
    second: Ptr[Int16], target: Ptr[Sample], stride: int,
) -> bool:  # fmt: skip
    """The hook `replace_weighted_prediction`, with its area spelled out."""
    arguments = (context, motion, component, x, y, width, height, first, second, target, stride)
    return call_until_done(attached(context).replace_weighting, replace_weighting, arguments)


@kernel
def call_replace_weighting(
    context: Context, motion: Motion, component: int, area: Area, first: Ptr[Int16], second: Ptr[Int16],
    target: Ptr[Sample], stride: int,
) -> bool:  # fmt: skip
    """Attaches to `replace_weighted_prediction` on behalf of the tools that have a `replace_weighting`."""
    x, y, width, height = area
    return replace_weighting(context, motion, component, x, y, width, height, first, second, target, stride)


@inline
def parameter(context: Context, index: int) -> int:
    """Return the parameter that `parameter_index` has located."""
    return context.sps.extensions.parameters[index]


@kernel
def take(board: Board, seat: WorkerState) -> bool:
    return take_piece(board, seat)


@kernel
def give_back(board: Board, seat: WorkerState) -> None:
    finish_piece(board, seat)


def link(kernels: list[Callable[..., Any]]) -> None:
    """The linker's own entry, which took a list."""
    jit.link(*kernels)


def word(key: str, value: str) -> int:
    """Return the number that `parameter` gives for a word of one of the CIIP variants' parameters."""
    return TOOLS["ciip_variants"].parameter_values()[key].index(value)
