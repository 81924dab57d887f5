"""Encodes and decodes in memory."""

from contextlib import closing
from dataclasses import replace

from tests.helpers import ffmpeg_decode
from vcodec import Config, Decoder, Encoder, Frame

_COSTLY_TOOLS = "ciip gpm affine amvr bcw mmvd smvd isp mip mrl mts lfnst sbt dep_quant joint_cbcr".split()
QUICK = {
    "preset": "fast",
    "tools": dict.fromkeys(_COSTLY_TOOLS, False),
    "partition": {"min_qt_size": 16, "intra_mtt_depth": 0, "inter_mtt_depth": 0},
}
"""A shallow search, for tests of what surrounds it."""


def encode(frames, *layers, **keys):
    with Encoder(frames[0].format, Config(*layers, **keys)) as encoder:
        if encoder.config.passes == 2:
            encoder.survey(frames)
        return [packet for frame in frames for packet in encoder.push(frame)] + list(encoder.flush())


def stream_of(packets):
    return b"".join(packet.data for packet in packets)


def decode(stream, **options):
    with closing(Decoder(**options)) as decoder:
        return [*decoder.push(stream), *decoder.flush()]


def assert_round_trip(frames, *layers, **keys):
    packets = encode(frames, *layers, **keys)
    in_order = sorted(packets, key=lambda packet: packet.index)
    assert [packet.index for packet in in_order] == list(range(len(frames)))
    stream, recon = stream_of(packets), [packet.recon for packet in in_order]
    assert _differing(recon, _frames_from_ffmpeg(stream, recon[0].format)) == []
    assert _differing(recon, decode(stream)) == []
    return packets


def _frames_from_ffmpeg(stream, format):
    """FFmpeg crops to whole chroma samples, which may leave a column or a row more than the true size."""
    width = format.width + (format.width & format.chroma.shift_x)
    height = format.height + (format.height & format.chroma.shift_y)
    even, data = replace(format, width=width, height=height), ffmpeg_decode(stream)
    pieces = (data[start : start + even.frame_bytes] for start in range(0, len(data), even.frame_bytes))
    return [Frame.from_planes(Frame.from_bytes(piece, even).planes, format) for piece in pieces]


def _differing(ours, theirs):
    return [index for index, (a, b) in enumerate(zip(ours, theirs, strict=True)) if a.to_bytes() != b.to_bytes()]
