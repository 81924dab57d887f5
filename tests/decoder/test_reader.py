"""Order counts, random access, reference lists and output order, on streams of headers alone."""

from collections import Counter

import pytest

from tests.conformance import jvet
from tests.streams import HeaderStream, small_sps
from vcodec.api.description import describe_stream
from vcodec.decoder.left_out import LeftOut
from vcodec.decoder.playback import Playback
from vcodec.decoder.reader import Decode, Output, StreamReader
from vcodec.errors import StreamError, UnsupportedError
from vcodec.syntax.nal import NalType, NalUnit
from vcodec.syntax.profile import DpbParameters

IDR, CRA, GDR, RASL, TRAIL = NalType.IDR_N_LP, NalType.CRA, NalType.GDR, NalType.RASL, NalType.TRAIL


def events(stream):
    return list(StreamReader().read_all([bytes(stream)]))


def output_order(stream):
    return [event.picture.poc for event in events(stream) if isinstance(event, Output)]


def left_out(stream, **limits):
    """The reasons, which must account for every picture that is not output."""
    reasons = []
    reader = StreamReader(Playback(**limits), reasons.append)
    frames = sum(isinstance(one, Output) and not one.picture.skipped for one in reader.read_all([bytes(stream)]))
    assert frames + len(reasons) == reader.picture_count + reasons.count(LeftOut.RESERVED)
    return Counter(reasons)


def interleaving(stream):
    return " ".join(f"{'+' if isinstance(event, Decode) else '-'}{event.picture.poc}" for event in events(stream))


def open_gop(stream, start):
    return (
        stream.picture(CRA, start, [start - 4])
        .picture(RASL, start - 2, [start - 4, start])
        .picture(TRAIL, start + 1, [start])
    )


def test_every_picture_of_a_conformance_stream_is_output_or_counted(request):
    for stream in jvet.each_stream(request):
        reasons = []
        reader = StreamReader(on_left_out=reasons.append)
        kinds = Counter(map(type, reader.read_all([stream.path.read_bytes()])))
        assert (kinds[Output], kinds[StreamError]) == (stream.frames, 0), stream.path.name
        assert stream.frames + len(reasons) == reader.picture_count + reasons.count(LeftOut.RESERVED), stream.path.name


def test_order_counts_pass_the_end_of_their_range():
    stream = HeaderStream(small_sps(log2_max_pic_order_cnt_lsb_minus4=0)).picture(IDR, 0)
    for poc in range(8, 49, 8):
        stream.picture(TRAIL, poc, [poc - 8]).picture(TRAIL, poc - 4, [poc], ph={"non_ref_pic_flag": True})
    assert output_order(stream) == list(range(0, 49, 4))


def test_pictures_come_out_as_soon_as_reordering_allows():
    stream = HeaderStream(small_sps(reorder=1)).picture(IDR, 0).picture(TRAIL, 2, [0]).picture(TRAIL, 1, [0, 2])
    assert interleaving(stream.picture(TRAIL, 4, [2])) == "+0 +2 -0 +1 -1 +4 -2 -4"


def test_the_latency_limit_bumps_pictures():
    stream = HeaderStream(small_sps(dpb=[DpbParameters(5, 2, 1)])).picture(IDR, 0).picture(TRAIL, 3, [0])
    stream.picture(TRAIL, 1, [0, 3]).picture(TRAIL, 2, [0, 3]).picture(TRAIL, 4, [3])
    assert interleaving(stream) == "+0 +3 +1 -0 +2 -1 -2 -3 +4 -4"


def test_rasl_pictures_are_dropped_only_where_the_sequence_starts():
    assert output_order(open_gop(HeaderStream(), 4)) == [4, 5]
    assert left_out(open_gop(HeaderStream(), 4)) == {LeftOut.RASL: 1}
    stream = HeaderStream().picture(IDR, 0)
    assert output_order(open_gop(stream, 4)) == [0, 2, 4, 5]
    stream.units.append(NalUnit(NalType.EOS, b""))
    assert output_order(open_gop(stream, 9)) == [0, 2, 4, 5, 9, 10]


def test_a_joined_stream_may_start_with_a_cra():
    assert output_order(open_gop(open_gop(HeaderStream(), 8), 4)) == [8, 9, 4, 5]


def test_no_output_of_prior_pictures():
    stream = HeaderStream().picture(IDR, 0).picture(TRAIL, 1, [0]).picture(TRAIL, 2, [1])
    assert output_order(stream.picture(IDR, 0, no_output_of_prior_pics_flag=True)) == [0, 0]
    assert left_out(stream) == {LeftOut.NO_OUTPUT_OF_PRIOR_PICS: 2}


def test_the_output_flag():
    stream = HeaderStream(output_flag_present_flag=True).picture(IDR, 0, ph={"pic_output_flag": False})
    assert output_order(stream.picture(TRAIL, 1, [0])) == [1]
    assert left_out(stream) == {LeftOut.OUTPUT_FLAG: 1}


def test_output_starts_at_the_recovery_point_of_a_gdr_picture():
    stream = HeaderStream(small_sps(gdr_enabled_flag=True)).picture(GDR, 5, [4], ph={"recovery_poc_cnt": 2})
    assert output_order(stream.picture(TRAIL, 6, [5]).picture(TRAIL, 7, [6])) == [7]
    assert left_out(stream) == {LeftOut.BEFORE_RECOVERY_POINT: 2}


def test_a_gdr_picture_that_recovers_at_once_may_name_earlier_pictures():
    stream = HeaderStream(small_sps(gdr_enabled_flag=True)).picture(GDR, 5, [4]).picture(TRAIL, 6, [5, 4])
    info = describe_stream(bytes(stream), tool_usage=False)
    assert (info.frames, info.damage) == (2, [])


def test_pictures_ahead_of_the_first_random_access_point_are_one_error():
    stream = HeaderStream().picture(TRAIL, 1, [0]).picture(TRAIL, 2, [1]).picture(IDR, 0)
    assert left_out(stream) == {LeftOut.NO_RANDOM_ACCESS_POINT: 2}
    assert [str(event) for event in events(stream) if isinstance(event, StreamError)] == [
        "picture 0 is damaged: no random access point precedes it"
    ]


@pytest.mark.parametrize(
    ("pocs", "fps", "missing"),
    [
        ([0, 1, 2, 4, 5, 6], 30, ["the picture with POC 3 is missing"]),
        ([0, 3, 4, 5, 6], 30, ["the pictures with POC 1 to 2 are missing"]),
        ([0, 1, 2, 4, 5, 6], None, []),  # no fixed rate was promised
        ([0, 1, 2, 3, 4, 6, 8], 30, []),  # stopped in the middle of a group
        ([0, 2, 4, 6, 8, 9, 10, 11], 30, []),  # without its top sublayer
    ],
)
def test_a_lost_picture_that_nothing_refers_to(pocs, fps, missing):
    stream = HeaderStream(small_sps(fps=fps)).picture(IDR, 0)
    for poc in pocs[1:]:
        stream.picture(TRAIL, poc, [0])
    assert [str(event) for event in events(stream) if isinstance(event, StreamError)] == missing


def test_pictures_of_a_skipped_sublayer_are_counted():
    stream = HeaderStream(small_sps(max_sublayers_minus1=1)).picture(IDR, 0).picture(TRAIL, 2, [0])
    stream.picture(TRAIL, 1, [0, 2], temporal_id=1)
    assert (left_out(stream), left_out(stream, max_temporal_id=0)) == ({}, {LeftOut.SUBLAYER: 1})


@pytest.mark.parametrize(("field", "value"), [("layer_id", 56), ("reserved_zero_bit", 1), ("type", 4)])
def test_a_picture_with_a_reserved_value_is_ignored_and_counted(field, value):
    stream = HeaderStream().picture(IDR, 0).picture(TRAIL, 1, [0])
    setattr(stream.units[-1], field, value)
    assert (output_order(stream), left_out(stream)) == ([0], {LeftOut.RESERVED: 1})


def test_a_second_layer_is_refused_by_name():
    stream = HeaderStream().picture(IDR, 0).picture(IDR, 0)
    stream.units[-1].layer_id = 1
    with pytest.raises(UnsupportedError, match="multi-layer"):
        events(stream)


def test_what_is_not_a_stream_is_an_error():
    with pytest.raises(StreamError, match=r"no H\.266 picture"):
        events(b"just some text")
