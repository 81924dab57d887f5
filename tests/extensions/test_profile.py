"""The extended profile from end to end."""

import json
import random
from fractions import Fraction

import pytest

from tests.encoder.streams import decode, encode, stream_of
from tests.helpers import ffmpeg, moving_frames, raw_bytes, run
from vcodec import Config
from vcodec.api.description import describe_stream
from vcodec.api.stamping import stamp_rate
from vcodec.config.original_rate import OriginalRate
from vcodec.config.registry import TOOLS
from vcodec.errors import ConfigError, StreamError, UnsupportedError
from vcodec.syntax import extended
from vcodec.syntax.nal import SLICE_TYPES, NalType, NalUnit, nal_units
from vcodec.syntax.sps import read_sps, write_sps
from vcodec_bench.scenes import scene_frames

ALL_ON, ALL_OFF = dict.fromkeys(TOOLS, True), dict.fromkeys(TOOLS, False)
THOROUGH = {"effort": 16, "trials": 3}
NEVER_USED = {("ciip_variants", "slice_types", "p"), ("ciip_variants", "min_sublayer", 6)}
"""These keep a tool to slices that the encoder does not write."""
VARIANTS = [
    (name, key, value)
    for name, tool in TOOLS.items()
    for key, values in tool.parameter_values().items()
    for value in ((values[0], values[-1]) if isinstance(values, range) else values)
    if value != getattr(tool.parameters(), key) and (name, key, value) not in NEVER_USED
]


@pytest.fixture(scope="module")
def clips():
    """The cheapest first. Only the long one has an inter picture in the lowest sub-layer."""
    shapes = ("lights", 5, 96, 64), ("lights", 5, 160, 96), ("water", 33, 96, 64), ("lights", 5, 416, 240)
    return [scene_frames(*shape, bit_depth=10) for shape in shapes]


@pytest.fixture(scope="module")
def stream():
    return stream_of(encode(moving_frames(count=3), extended=True, tools=ALL_ON))


def round_trip(frames, **keys):
    """Return the stream and each extended tool's usage, on which the encoder and the decoder agree."""
    packets = sorted(coded := encode(frames, extended=True, **keys), key=lambda packet: packet.index)
    stream = stream_of(coded)
    for threads in (1, 2):
        assert raw_bytes(decode(stream, threads=threads)) == raw_bytes(packet.recon for packet in packets)
    usage = {name: sum(packet.tool_usage[name] for packet in packets) / len(packets) for name in TOOLS}
    found = describe_stream(stream).tool_usage
    assert {name: found[name] for name in TOOLS} == pytest.approx(usage)
    return stream, usage


def joined(units):
    return b"".join(unit.to_annex_b() for unit in units)


def slices_of(stream):
    return [unit for unit in nal_units(stream) if unit.type == NalType.EXTENDED_SLICE]


@pytest.mark.parametrize(("name", "key", "value"), [*((name, None, None) for name in TOOLS), *VARIANTS])
def test_each_tool_and_variant_is_used(clips, name, key, value):
    keys = {f"{name}.{key}": value} if key else {}
    keys |= {"preset": "fast", "qp": 27, "tools": ALL_OFF | {name: True}}
    tries = [*((clip, {}) for clip in clips), (clips[-1], {"inter": THOROUGH})]
    usages = (round_trip(clip, **keys, **search)[1] for clip, search in tries)
    usage = next((usage for usage in usages if usage[name]), {})
    assert [tool for tool, share in usage.items() if share > 0] == [name]


@pytest.mark.parametrize("name", ["ipf", "ips"])
def test_each_choice_of_channels_codes_differently(clips, name):
    streams = [
        round_trip(clips[1][:1], qp=24, tools={name: True, "cclm": False}, **{name: {"channels": channels}})[0]
        for channels in TOOLS[name].parameter_values()["channels"]
    ]
    assert len({decode(stream)[0].u.tobytes() + decode(stream)[0].v.tobytes() for stream in streams}) == 4


@pytest.mark.parametrize("seed", range(16))
def test_random_combinations_decode_to_the_reconstruction(seed):
    rng = random.Random(seed)
    keys = {
        f"{name}.{key}": rng.choice(values)
        for name, tool in TOOLS.items()
        for key, values in tool.parameter_values().items()
    }
    keys |= {f"tools.{name}": rng.random() < 0.8 for name in (*TOOLS, "dual_tree", "cclm", "isp", "mip", "mrl")}
    frames = moving_frames(count=3, width=72, height=56, chroma=rng.randrange(4), bit_depth=rng.choice([8, 10]))
    gop, ctu_size = rng.choice(["all-intra", "low-delay", "random-access"]), rng.choice([32, 64, 128])
    _, usage = round_trip(frames, qp=rng.randrange(20, 42), gop=gop, partition={"ctu_size": ctu_size}, **keys)
    assert all(keys[f"tools.{name}"] for name, share in usage.items() if share)


@pytest.mark.parametrize("gop", ["all-intra", "random-access"])
def test_with_every_tool_off_the_slices_are_the_standard_ones(gop):
    frames = moving_frames(count=3)
    standard = [unit for unit in nal_units(stream_of(encode(frames, gop=gop))) if unit.type in SLICE_TYPES]
    stream, usage = round_trip(frames, gop=gop, tools=ALL_OFF)
    assert [(unit.layer_id, unit.rbsp) for unit in slices_of(stream)] == [(unit.type, unit.rbsp) for unit in standard]
    assert len(standard) == 3
    assert not any(usage.values())


@pytest.mark.parametrize("tools", [ALL_ON, ALL_OFF])
def test_ffmpeg_writes_no_picture(tools):
    stream = stream_of(encode(moving_frames(count=3), extended=True, tools=tools))
    assert not any(unit.type in SLICE_TYPES for unit in nal_units(stream))
    assert ffmpeg("-f", "vvc", "-i", "-", "-f", "rawvideo", "-", stdin=stream, check=False).stdout == b""


def with_header_bits(stream, change):
    def changed(unit):
        sps = read_sps(unit.rbsp)
        sps.extension_header, sps.extension_data = None, change(sps.extension_data)
        return NalUnit(unit.type, write_sps(sps))

    return joined(changed(unit) if unit.type == NalType.SPS else unit for unit in nal_units(stream))


def test_an_unknown_version_is_refused(stream):
    with pytest.raises(UnsupportedError, match="version 2 of the extended profile"):
        decode(with_header_bits(stream, lambda bits: [*bits[:16], 0, 1, 1, *bits[19:]]))


def test_an_unknown_tool_is_refused_by_name(stream, monkeypatch):
    monkeypatch.setattr(extended, "TOOLS", {name: tool for name, tool in TOOLS.items() if name != "ips"})
    with pytest.raises(UnsupportedError, match="extended tool 'ips'"):
        decode(stream)


def test_a_tool_without_a_number_is_spelled_out(monkeypatch):
    known = dict(TOOLS, my_tool=TOOLS["ipf"])
    header = extended.ExtensionHeader({"my_tool": TOOLS["ipf"].parameters()})
    with monkeypatch.context() as patched:
        patched.setattr(extended, "TOOLS", known)
        data = header.to_extension_data()
        assert extended.ExtensionHeader.from_extension_data(data) == header
    with pytest.raises(UnsupportedError, match="extended tool 'my_tool'"):
        extended.ExtensionHeader.from_extension_data(data)


def test_a_damaged_header_is_an_error_or_decodes(stream):
    length = len(read_sps(next(nal_units(stream)).rbsp).extension_data)
    refused = 0
    for at in range(length):
        try:
            decode(with_header_bits(stream, lambda bits, at=at: [*bits[:at], 1 - bits[at], *bits[at + 1 :]]), threads=1)
        except StreamError:
            refused += 1
    assert refused > length // 2


def test_unspecified_units_in_a_standard_stream_are_skipped():
    standard = stream_of(encode(moving_frames(count=2), gop="low-delay"))
    foreign = joined(NalUnit(kind, b"\x00\xff\x80") for kind in (30, 28))
    assert raw_bytes(decode(standard + foreign)) == raw_bytes(decode(standard))


def test_standard_and_extended_streams_can_be_joined(stream):
    standard = stream_of(encode(moving_frames(count=3)))
    assert raw_bytes(decode(standard + stream + standard)) == raw_bytes(
        decode(standard) + decode(stream) + decode(standard)
    )


def without_sei(stream):
    return joined(unit for unit in nal_units(stream) if unit.type not in (NalType.PREFIX_SEI, NalType.SUFFIX_SEI))


def test_the_original_rate_outlives_the_removal_of_sei(tmp_path):
    stream, path = stream_of(encode(moving_frames(count=2), extended=True, original_fps=240)), tmp_path / "out.bit"
    assert describe_stream(without_sei(stream)).original_fps == 240
    stamp_rate(stream, path, OriginalRate(fps=Fraction(120)))
    assert describe_stream(without_sei(path.read_bytes())).original_fps == 120
    stamp_rate(stream, path, None)
    assert describe_stream(path).original_fps is None


def test_switches_follow_the_profile():
    paying = {name: tool.pays for name, tool in TOOLS.items()}
    for config, wanted in [
        (Config(), ALL_OFF),
        (Config(extended=True), paying),
        (Config().updated({"extended": True}), paying),
        (Config(extended=True, tools=ALL_ON).updated({"extended": False}), ALL_OFF),
        (Config(extended=True, tools=ALL_OFF).updated({"qp": 20}), ALL_OFF),
    ]:
        assert {name: getattr(config.tools, name) for name in TOOLS} == wanted
    with pytest.raises(ConfigError, match=r"tools\.ips .* --extended"):
        Config(tools={"ips": True})


def test_an_all_intra_header_leaves_out_the_inter_tools():
    stream = stream_of(encode(moving_frames(count=1), extended=True, gop="all-intra", tools=ALL_ON))
    named = read_sps(next(nal_units(stream)).rbsp).extension_header.tools
    assert "ipf" in named
    assert "template_matching" not in named


def test_commands(make_clip, tmp_path):
    clip, out = make_clip(count=2), tmp_path / "out.bit"
    result = run("vcenc", clip, "--extended", "--set", "tools.ipf=true", "--set", "tools.ips=false", "-o", out)
    assert result.stderr.count("only vcdec") == 1
    info = json.loads(run("vcinfo", out, "--json").stdout)
    assert "extended" in info["profile"]
    assert (info["tools"]["ipf"], info["tools"]["ips"], info["tool_usage"]["ips"]) == (True, False, 0)
    refused = run("vcenc", clip, "--extended", "-o", tmp_path / "out.mp4")
    assert (refused.returncode, (tmp_path / "out.mp4").exists()) == (2, False)
