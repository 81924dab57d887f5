"""Codes one picture: the search runs as a wavefront over its CTU rows, then come the loop filters and the bits."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from vcodec.coding.counts.bandwidth import picture_fetches
from vcodec.coding.counts.fetches import Fetches
from vcodec.coding.counts.usage import tool_usage
from vcodec.coding.filters.stage import DEBLOCK, filter_steps
from vcodec.coding.setup.buffers import PictureBuffer, new_coded_picture
from vcodec.coding.setup.parameters import begin_picture
from vcodec.coding.setup.slices import ReferenceLists, ctu_addresses, new_slice
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.parameters import Sequence, Slice
from vcodec.config import Config
from vcodec.encoder.filters.lmcs import choose_mapping
from vcodec.encoder.filters.parallel_pass import ParallelPass
from vcodec.encoder.filters.stage import FilterSearch
from vcodec.encoder.light.fades import Fades, allow_weights
from vcodec.encoder.lookahead.pyramid import extend_edges
from vcodec.encoder.lookahead.source_picture import SourcePicture
from vcodec.encoder.lossless import LOSSLESS_LAMBDA, check_lossless, lossless_quality
from vcodec.encoder.rate.picture_qp import AREA_SIZE, filter_strength, picture_quality
from vcodec.encoder.search.hooks import choose_slice_values, revise_slice_values
from vcodec.encoder.search.stage import PictureSearch
from vcodec.encoder.source import Target
from vcodec.encoder.stream.alf_sets import FilterSets
from vcodec.encoder.stream.headers import new_slice_header
from vcodec.entropy.slice_data import write_slice_data
from vcodec.jit import kernel, pointer
from vcodec.media.format import VideoFormat
from vcodec.media.frame import Frame
from vcodec.syntax.aps import Aps, LmcsData, write_aps
from vcodec.syntax.layout import Layout
from vcodec.syntax.nal import NalType, NalUnit
from vcodec.syntax.parameter_sets import SliceAps
from vcodec.syntax.sei import sei_nal
from vcodec.syntax.sei.picture_hash import HashType, PictureHash
from vcodec.syntax.slice_header import write_slice
from vcodec.threads.scheduler import DONE, NOTHING, Progress, Task

REFERENCE_PADDING = 160  # luma samples on every side of a reference picture


@dataclass(frozen=True)
class StreamSettings:
    """What all pictures of a stream share."""

    config: Config
    format: VideoFormat
    layout: Layout
    sequence: Sequence


@dataclass(frozen=True)
class Reconstruction:
    """A picture as later ones see it, once `complete` is done."""

    buffer: PictureBuffer
    complete: Progress = field(default_factory=Progress)


@kernel
def _assign_slice(coded: CodedPicture, slice_: Slice) -> None:
    for address in range(coded.pps.width_in_ctbs * coded.pps.height_in_ctbs):
        coded.ctus[address].slice = slice_


class PictureCoder:
    """Codes one picture as one slice, in tasks for the scheduler.

    Once its `tasks` have run and `done` is, `units`, `recon`, `tool_usage` and `fetches` hold the result.
    """

    units: list[NalUnit]
    recon: Frame
    tool_usage: dict[str, float]
    fetches: Fetches

    def __init__(
        self,
        stream: StreamSettings,
        picture: SourcePicture,
        base_qp: float,
        earlier: Mapping[int, Reconstruction],
        filter_sets: FilterSets,
        fades: Fades,
    ) -> None:
        config = stream.config
        layout = stream.layout
        plan = picture.plan
        self.plan = plan
        self.frame = picture.frame
        self.done = Progress()
        self.reconstruction = Reconstruction(PictureBuffer(layout, REFERENCE_PADDING))
        self._stream = stream
        self._picture = picture
        self._filter_sets = filter_sets
        self.units = []
        self._quality = (
            lossless_quality(layout.sps.bit_depth) if config.lossless else picture_quality(config, base_qp, picture)
        )
        self.header = new_slice_header(plan, layout, self._quality.slice_qp)
        self._lambda = self._quality.rate_weight(layout.sps.bit_depth)
        if config.lossless:
            self._lambda = LOSSLESS_LAMBDA
            self.header.ts_residual_coding_disabled_flag = not config.tools.ibc  # camera video leaves dense residuals
        if config.tools.weighted_prediction:
            self.units += fades.weigh(plan, picture.frame, self.header)
        self._target = Target(picture, layout, base_qp, filter_strength(config, plan))
        self._references = [[earlier[index] for index in entries] for entries in plan.references]
        self._started = Progress()
        self._parallel = ParallelPass(layout.ctu_count)
        self._searched = [Progress() for _ in range(layout.ctu_rows)]  # CTUs of each row

    def tasks(self) -> list[Task]:
        rows = map(self._search_row, range(self._stream.layout.ctu_rows))
        return [*self._target.tasks(), self._code(), *rows, *self._parallel.tasks()]

    def _code(self) -> Task:
        """Run the picture's steps in order. The rows' own tasks search them, between `_start` and `_filter`."""
        yield self._target.ready, DONE
        for entries in self._references:
            for reference in entries:
                yield reference.complete, DONE
        self._start()
        self._started.value = DONE
        yield from self._filter()
        self._pad()
        self.reconstruction.complete.value = DONE
        yield NOTHING
        self._finish()
        self.done.value = DONE

    def _start(self) -> None:
        stream = self._stream
        poc = self.plan.poc
        aps = SliceAps(lmcs=self._choose_mapping())
        self._coded = coded = new_coded_picture(stream.layout)
        begin_picture(coded, self.reconstruction.buffer, stream.sequence, self.header.picture_header, aps, poc)
        buffers = [[(reference.buffer, False) for reference in entries] for entries in self._references]
        if stream.sequence.extensions and not self.plan.is_intra:
            self._choose_slice_values(buffers)
        self._slice = new_slice(self.header, aps, poc, buffers, temporal_id=self.plan.temporal_id)
        _assign_slice(coded, self._slice)
        source = self._target.buffer.picture.planes
        self._search = PictureSearch(
            stream.config, coded, source, self._slice, self._lambda, self._quality.offsets, AREA_SIZE
        )

    def _search_row(self, row: int) -> Task:
        """Search a CTU row, each CTU after its above-right neighbour."""
        yield self._started, DONE
        for column in range(self._stream.layout.ctu_columns):
            yield (self._searched[row - 1], column + 2) if row else NOTHING
            self._search.search_ctus(row, column, column + 1)
            self._searched[row].value = column + 1
        self._searched[row].value = DONE

    def _filter(self) -> Task:
        """Deblock each row once the row below it is searched, then choose and apply SAO and ALF."""
        rows = self._stream.layout.ctu_rows
        for row in range(rows):
            yield self._searched[min(row + 1, rows - 1)], DONE
            filter_steps(self._coded, row, DEBLOCK)
        source = self._target.unfiltered().picture.planes
        search = FilterSearch(
            self._stream.config.filters, self._parallel, self._coded, source, self.header, self._lambda
        )
        yield from search.run(self._filter_sets, self.plan.temporal_id)
        if search.aps:
            self._send(search.aps)

    def _choose_slice_values(self, references: ReferenceLists) -> None:
        """Let the extended tools set their values in the slice header."""
        header = self.header
        choose_slice_values(self._stream.sequence, header, self._target.buffer, references)
        if header.pred_weight_table and not header.layout.pps.weighted_bipred_flag:
            self.units.insert(0, allow_weights(header, self.plan.temporal_id))

    def _choose_mapping(self) -> LmcsData | None:
        sps = self._stream.layout.sps
        if not sps.lmcs_enabled_flag:
            return None
        mapping = choose_mapping(self._picture, self._target.buffer.planes()[0], sps.bit_depth)
        if mapping:
            self.header.picture_header.lmcs_enabled_flag = self.header.lmcs_used_flag = True
            self._send(Aps(mapping, chroma_present_flag=sps.chroma_format_idc > 0))
        return mapping

    def _send(self, aps: Aps) -> None:
        self.units.append(NalUnit(NalType.PREFIX_APS, write_aps(aps), self.plan.temporal_id))

    def _pad(self) -> None:
        buffer = self.reconstruction.buffer
        sequence = self._stream.sequence
        if not self.plan.is_reference:
            return
        for component, plane in enumerate(buffer.planes()):
            margins = REFERENCE_PADDING >> sequence.shift_x[component], REFERENCE_PADDING >> sequence.shift_y[component]
            height, width = plane.shape
            extend_edges(pointer(plane), buffer.picture.planes.stride[component], width, height, *margins)

    def _finish(self) -> None:
        """Write the slice and its picture hash, set the results, and free the working memory."""
        stream = self._stream
        plan = self.plan
        planes = self.reconstruction.buffer.planes()
        if stream.sequence.extensions and not plan.is_intra:
            revise_slice_values(self.header, self._coded, self._slice)
        self.units.append(NalUnit(plan.nal_type, self._write_slice(), plan.temporal_id))
        if stream.config.picture_hash != "none":
            digest = PictureHash.of_planes(
                planes, stream.format.bit_depth, HashType[stream.config.picture_hash.upper()]
            )
            self.units.append(sei_nal([digest.message()], plan.temporal_id, suffix=True))
        self.recon = Frame.from_planes(planes, stream.format)
        if stream.config.lossless:
            check_lossless(self.frame, self.recon, plan.index)
        self.fetches = picture_fetches(self._coded)
        self.tool_usage = {
            tool: share for tool, share in tool_usage(self._coded).items() if hasattr(stream.config.tools, tool)
        }
        del self._coded, self._search, self._slice, self._target, self._references, self._picture

    def _write_slice(self) -> bytes:
        """Return the slice's RBSP. An inter slice tries each sh_cabac_init_flag, and keeps the shorter."""
        addresses = ctu_addresses(self.header)
        data = write_slice_data(self._coded, self._slice, pointer(addresses), len(addresses))
        if not self.plan.is_intra:
            self._slice.cabac_init_type = 3 - self._slice.cabac_init_type
            other = write_slice_data(self._coded, self._slice, pointer(addresses), len(addresses))
            if len(other) < len(data):
                data = other
                self.header.cabac_init_flag = not self.header.cabac_init_flag
        return write_slice(self.header, self.plan.nal_type, self.header.layout, [data])
