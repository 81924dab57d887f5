"""Where the CIIP variants combine, and which stages a combined unit goes without."""

import random
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from tests.encoder.filters.test_search import blurred
from tests.encoder.streams import decode
from tests.extensions.test_ciip_variants import Scene
from tests.extensions.test_profile import ALL_OFF, THOROUGH, round_trip
from tests.helpers import raw_bytes
from vcodec.api.description import describe_stream
from vcodec.coding.filters.stage import ALF, DEBLOCK, SAO, filter_steps
from vcodec.coding.setup.extensions import new_extensions
from vcodec.coding.state.blocks import (
    MERGE_CIIP,
    MERGE_GPM,
    MERGE_MMVD,
    MERGE_REGULAR,
    MERGE_SUBBLOCK,
    NO_ALF,
    NO_MERGE,
    NO_SAO,
    ctu_capacities,
)
from vcodec.coding.state.parameters import B_SLICE, P_SLICE
from vcodec.config.registry import slice_value_index
from vcodec.encoder import picture as picture_coder
from vcodec.encoder.filters import stage as filter_search
from vcodec.extensions.ciip_variants import TOOL, Parameters
from vcodec.extensions.ciip_variants.coding import forbid_ciip
from vcodec.extensions.ciip_variants.names import COMBINED
from vcodec.syntax.extended import ExtensionHeader
from vcodec_bench.scenes import scene_frames

SIZES = [size for size in product((4, 8, 16, 32, 64), repeat=2) if size[0] * size[1] >= 64]
TOOLS = ALL_OFF | {"ciip_variants": True, "lmcs": False}


@pytest.fixture(scope="module")
def clip():
    """One row of CTUs, so that each call of a loop filter covers a whole picture."""
    return scene_frames("lights", 5, 256, 120, bit_depth=10)


def unit_of(coded, address, index):
    """Python can index only the first CTU's pointer, which spans the units of all."""
    return coded.ctus[0].units[address * ctu_capacities(1 << coded.sps.log2_ctb_size)[0] + index]


def combined_units(coded):
    for address in range(coded.pps.width_in_ctbs * coded.pps.height_in_ctbs):
        units = (unit_of(coded, address, index) for index in range(coded.ctus[address].unit_count))
        yield from (cu for cu in units if cu.extension[COMBINED])


@pytest.fixture
def watch(clip, monkeypatch):
    """Encode and decode. Return the combined units, each slice's values, and what each filter did to those units."""

    def run(tools=None, frames=clip, **parameters):
        seen = SimpleNamespace(units=[], slices=[], changes={DEBLOCK: 0, SAO: 0, ALF: 0})
        finish = picture_coder.PictureCoder._finish
        start, buffers = picture_coder.PictureCoder._start, {}

        def note_buffer(coder):
            start(coder)
            buffers[coder._coded.address] = coder.reconstruction.buffer

        def note_changes(coded, row, step):
            planes = buffers[coded.address].planes()
            before = [plane.copy() for plane in planes]
            filter_steps(coded, row, step)
            for cu, (component, plane) in product(combined_units(coded), enumerate(planes)):
                x, y, width, height = (value >> (component > 0) for value in (cu.x, cu.y, cu.width, cu.height))
                seen.changes[step] += (plane != before[component])[y : y + height, x : x + width].sum()

        def note_units(coder):
            units = [
                SimpleNamespace(
                    **{name: getattr(cu, name) for name in ("width", "height", "merge", "affine", "has_residual")},
                    is_bi=min(cu.motion.ref_idx.array) >= 0,
                    sublayer=coder.plan.temporal_id,
                )
                for cu in combined_units(coder._coded)
            ]
            finish(coder)
            seen.units += units
            if not coder.plan.is_intra:
                seen.slices.append((bool(units), coder.header.extension_values["ciip_variants"]))

        with monkeypatch.context() as patched:
            patched.setattr(picture_coder.PictureCoder, "_start", note_buffer)
            patched.setattr(picture_coder.PictureCoder, "_finish", note_units)
            patched.setattr(picture_coder, "filter_steps", note_changes)
            patched.setattr(filter_search, "filter_steps", note_changes)
            keys = {"partition": {"ctu_size": 128}, "inter": THOROUGH, "threads": 1}
            keys |= {"preset": "fast", "qp": 24, "tools": TOOLS | (tools or {}), "ciip_variants": parameters}
            seen.stream = round_trip(frames, **keys)[0]
        return seen

    return run


@pytest.mark.parametrize(
    ("parameters", "is_excluded"),
    [
        ({}, lambda w, h: False),
        ({"min_area": 128}, lambda w, h: w * h <= 64),
        ({"min_side": 8}, lambda w, h: w < 8 or h < 8),
        ({"max_side": 16}, lambda w, h: w > 16 or h > 16),
        ({"excluded_shapes": "wide"}, lambda w, h: w == 2 * h),
        ({"excluded_shapes": "tall"}, lambda w, h: h == 2 * w),
        ({"excluded_shapes": "both"}, lambda w, h: w == 2 * h or h == 2 * w),
    ],
)
def test_sizes_and_shapes(parameters, is_excluded):
    scene = Scene(0, **parameters)
    for size in SIZES:
        scene.cu.width, scene.cu.height = size
        assert forbid_ciip(scene.context, scene.cu) == is_excluded(*size)


@pytest.mark.parametrize(
    ("parameters", "is_excluded"),
    [
        ({}, lambda kind, sublayer, off: False),
        ({"slice_types": "b"}, lambda kind, sublayer, off: kind == P_SLICE),
        ({"slice_types": "p"}, lambda kind, sublayer, off: kind == B_SLICE),
        ({"min_sublayer": 2, "max_sublayer": 4}, lambda kind, sublayer, off: sublayer not in (2, 3, 4)),
        ({"slice_flag": True}, lambda kind, sublayer, off: off),
    ],
)
def test_slices(parameters, is_excluded):
    scene = Scene(0, **parameters)
    header = scene.context.slice
    for case in product((B_SLICE, P_SLICE), range(7), (0, 1)):
        header.slice_type, header.temporal_id, header.extension[slice_value_index("ciip_variants")] = case
        assert forbid_ciip(scene.context, scene.cu) == is_excluded(*case)


RESTRICTIONS = [
    ({"min_side": 16}, lambda unit: min(unit.width, unit.height) >= 16),
    ({"excluded_shapes": "both"}, lambda unit: 2 * unit.width != unit.height != unit.width // 2),
    ({"max_sublayer": 3}, lambda unit: unit.sublayer <= 3),
    ({"min_sublayer": 4}, lambda unit: unit.sublayer >= 4),
    ({"motion": "uni"}, lambda unit: not unit.is_bi),
    ({"motion": "bi"}, lambda unit: unit.is_bi),
    ({"residual": False}, lambda unit: not unit.has_residual),
]


def test_the_encoder_keeps_to_each_restriction(watch):
    free = watch(explicit=True).units
    for parameters, is_allowed in RESTRICTIONS:
        assert not all(map(is_allowed, free)), parameters
        assert set(map(is_allowed, watch(explicit=True, **parameters).units)) == {True}, parameters


@pytest.mark.parametrize("parameters", [{"slice_types": "p"}, {"min_sublayer": 6}])
def test_nothing_is_combined_outside_the_slices_named(watch, parameters):
    assert watch(explicit=True, **parameters).units == []


@pytest.mark.parametrize(
    ("hosts", "merge"),
    [
        ("regular", MERGE_REGULAR),
        ("mmvd", MERGE_MMVD),
        ("subblock", MERGE_SUBBLOCK),
        ("gpm", MERGE_GPM),
        ("affine", NO_MERGE),
    ],
)
def test_other_hosts_are_combined(watch, hosts, merge):
    frames = scene_frames("crowd" if hosts == "regular" else "lights", 5, 256, 120, bit_depth=10)
    others = [unit for unit in watch(frames=frames, hosts=hosts).units if unit.merge != MERGE_CIIP]
    assert {(unit.merge, bool(unit.merge or unit.affine)) for unit in others} == {(merge, True)}


def test_a_slice_without_a_combined_unit_turns_the_tool_off(watch):
    flagged, plain = (watch(slice_flag=flag, min_side=16, max_side=16) for flag in (True, False))
    assert {(used, *values) for used, values in flagged.slices} == {(True,), (False, 1)}
    assert raw_bytes(decode(flagged.stream)) == raw_bytes(decode(plain.stream))


@pytest.mark.parametrize(
    ("parameters", "skipped"), [({"deblocking": "none"}, DEBLOCK), ({"sao": False}, SAO), ({"alf": False}, ALF)]
)
def test_a_skipped_filter_alone_leaves_combined_units_as_they_are(watch, parameters, skipped):
    changes = watch(explicit=True, **parameters).changes
    assert [step for step, count in changes.items() if not count] == [skipped]


def test_ciip_is_deblocked_less_as_an_inter_unit(watch):
    assert 0 < watch(deblocking="inter").changes[DEBLOCK] < watch().changes[DEBLOCK]


def test_random_variants_decode_to_the_reconstruction(clip):
    """The limits are left out, since a random set of them leaves hardly a unit to combine."""
    rng, limits, used = random.Random(0), ("min_", "max_", "slice_types"), 0
    choices = {key: values for key, values in TOOL.parameter_values().items() if not key.startswith(limits)}
    for _ in range(10):
        parameters = {key: rng.choice(values) for key, values in choices.items()} | {"explicit": True}
        tools = {name: rng.random() < 0.5 for name in (*ALL_OFF, "lmcs")} | {"ciip_variants": True}
        usage = round_trip(clip, preset="fast", qp=24, inter=THOROUGH, tools=tools, ciip_variants=parameters)[1]
        used += usage["ciip_variants"] > 0
    assert used >= 7


@pytest.mark.parametrize(("step", "bypass"), [(SAO, NO_SAO), (ALF, NO_ALF)])
@pytest.mark.parametrize("chroma_format", range(4))
def test_a_filter_skips_the_exempt_units_and_nothing_else(chroma_format, step, bypass):
    picture = blurred(chroma_format, sao_enabled_flag=True, ccalf_enabled_flag=True)
    coded, luma = picture.coded, picture.source[0]
    shifts = [(coded.sps.shift_x[index], coded.sps.shift_y[index]) for index in range(len(picture.samples))]
    for plane, (shift_x, shift_y) in zip(picture.source[1:], shifts[1:], strict=True):
        plane += (np.roll(luma, -1, axis=1) - luma + 4)[:: 1 + shift_y, :: 1 + shift_x] >> 3  # work for CC-ALF
    unfiltered = [plane.copy() for plane in picture.samples]
    picture.filter()

    def filtered():
        for plane, samples in zip(picture.samples, unfiltered, strict=True):
            plane[:] = samples
        for row in range(coded.pps.height_in_ctbs):
            filter_steps(coded, row, step)
        return [plane.copy() for plane in picture.samples]

    whole, exempt = filtered(), np.zeros(luma.shape, bool)
    coded.sps.extensions = new_extensions(ExtensionHeader({"ciip_variants": Parameters()}))
    for address in (0, 4):
        ctu = coded.ctus[address]
        for x, y, width, height, bits in ((0, 0, 4, 16, bypass), (32, 48, 32, 16, bypass), (8, 8, 8, 8, 31 - bypass)):
            cu = unit_of(coded, address, ctu.unit_count)
            cu.x, cu.y, cu.width, cu.height, cu.bypass = ctu.x + x, ctu.y + y, width, height, bits
            exempt[cu.y : cu.y + height, cu.x : cu.x + width] = bits == bypass
            ctu.unit_count += 1
    for found, before, after, (shift_x, shift_y) in zip(filtered(), unfiltered, whole, shifts, strict=True):
        inside = exempt[:: 1 + shift_y, :: 1 + shift_x]
        assert (before != after)[inside].any()
        assert np.array_equal(found, np.where(inside, before, after))


@pytest.mark.parametrize(
    ("group", "followers"), [("dmvr_bdof", {"dmvr"}), ("bdof_prof", {"prof"}), ("all", {"dmvr", "prof"})]
)
@pytest.mark.parametrize("bdof", [False, True])
def test_tools_that_share_a_flag_follow_bdof(watch, group, followers, bdof):
    stream = watch({"bdof": bdof, "dmvr": not bdof, "prof": not bdof}, shared_flag=group).stream
    usage = describe_stream(stream).tool_usage
    assert {tool for tool in ("dmvr", "prof") if (usage[tool] > 0) == bdof} == followers
