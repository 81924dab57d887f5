"""Keeps several pictures in flight, and works out which are damaged as they finish, in decoding order."""

from collections import deque
from collections.abc import Callable
from weakref import WeakKeyDictionary

from vcodec.coding.setup.buffers import PictureBuffer, new_coded_picture
from vcodec.coding.setup.parameters import begin_picture, new_sequence
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.parameters import Sequence
from vcodec.decoder.picture import Picture
from vcodec.decoder.pool import Pool
from vcodec.decoder.threads.board import MAX_JOBS
from vcodec.decoder.threads.job import PictureJob, Samples
from vcodec.decoder.threads.workers import Workers
from vcodec.errors import StreamError
from vcodec.syntax.sps import Sps

Observer = Callable[[Picture, CodedPicture], None]


class Pipeline:
    """Starts pictures on the threads and settles them, both in decoding order. It is true while any is in flight.

    `observe` sees the coding units of each good picture, before their memory is used again.
    """

    def __init__(
        self, workers: Workers, check_hashes: bool, report: Callable[[StreamError], None], observe: Observer
    ) -> None:
        self._workers = workers
        self._check_hashes = check_hashes
        self._report = report
        self._observe = observe
        self._capacity = min(2 * self._workers.threads - 1, MAX_JOBS)
        self._buffers = Pool(PictureBuffer)
        self._coded = Pool(new_coded_picture)
        self._samples: WeakKeyDictionary[Picture, Samples] = WeakKeyDictionary()
        self._in_flight: deque[tuple[Picture, PictureJob | None]] = deque()
        self._sequence: tuple[Sps, Sequence] | None = None
        self.settled = -1  # the number of the latest picture whose samples and state are final

    @property
    def is_full(self) -> bool:
        return len(self._in_flight) >= self._capacity

    @property
    def oldest_is_done(self) -> bool:
        return any(job is None or self._workers.has_done(job) for _, job in list(self._in_flight)[:1])

    def __bool__(self) -> bool:
        return bool(self._in_flight)

    def start(self, picture: Picture) -> None:
        job = None
        try:
            job = None if picture.error else self._prepare(picture)
        except StreamError as error:
            picture.error = str(error)
            self._samples.pop(picture, None)
        self._in_flight.append((picture, job))
        if job:
            self._workers.add(job)

    def settle_oldest(self) -> None:
        """Wait for the oldest picture in flight, decide whether it is damaged, and report that."""
        picture, job = self._in_flight[0]
        if job:
            self._workers.wait(job)
            picture.error = job.fault or picture.error
        self._in_flight.popleft()
        self._inherit_damage(picture)
        if job and picture.is_good:
            picture.error = picture.error or job.hash_mismatch
        if picture.error:
            picture.latest_damage = picture.number
        if job:
            if picture.is_good:
                self._observe(picture, job.coded)
            self._coded.give_back(job.coded, picture.layout)
        picture.release_syntax()
        self.settled = picture.number
        if picture.error:
            self._report(StreamError(f"{picture.name} is damaged: {picture.error}"))

    def samples(self, picture: Picture) -> Samples:
        """Return a picture's samples, making them for one that is not decoded.

        A generated picture (8.3.4) is grey. One that is lost keeps any content, which then costs no memory.
        """
        if picture not in self._samples:
            samples = self._allocate(picture)
            if not picture.error:
                samples.buffer.make_grey()
            samples.finish()
        return self._samples[picture]

    def close(self) -> None:
        self._workers.close()
        self._in_flight.clear()
        self._samples.clear()
        self._buffers.clear()
        self._coded.clear()

    def _prepare(self, picture: Picture) -> PictureJob:
        layout = picture.layout
        first = picture.slices[0]
        if self._sequence is None or self._sequence[0] is not layout.sps:
            self._sequence = layout.sps, new_sequence(layout.sps)
        coded = self._coded.take(layout)
        buffer = self._allocate(picture).buffer
        begin_picture(coded, buffer, self._sequence[1], first.header.picture_header, first.aps, picture.poc)
        return PictureJob(picture, coded, self.samples, self._check_hashes)

    def _allocate(self, picture: Picture) -> Samples:
        buffer = self._buffers.take(picture.layout)
        buffer.layout = picture.layout
        buffer.picture.poc = picture.poc
        samples = self._samples[picture] = Samples(buffer)
        self._buffers.give_back_after(samples.planes[0].base, buffer, picture.layout)  # frames hold that array too
        return samples

    def _inherit_damage(self, picture: Picture) -> None:
        for other in [entry.picture for lists in picture.references for entries in lists for entry in entries]:
            if other.error and other.latest_damage < other.number:  # it stands in for a missing picture
                other.latest_damage = other.number
                self._report(StreamError(other.error))
            if other.skipped:
                picture.error = picture.error or f"it refers to {other.name}, which is in a higher sublayer"
            picture.latest_damage = max(picture.latest_damage, other.latest_damage)
