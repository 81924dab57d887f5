"""Decodes a stream to count the samples that each tool predicts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from vcodec.coding.counts.bandwidth import picture_fetches
from vcodec.coding.counts.fetches import Fetches
from vcodec.coding.counts.usage import tool_usage
from vcodec.coding.state.context import CodedPicture
from vcodec.decoder.decoder import Decoder
from vcodec.decoder.picture import Picture


class UsageCounter(Decoder):
    """A decoder that drops its frames, and sums tool usage and reference fetches over the good pictures."""

    def __init__(self, threads: int | None) -> None:
        self.damage: list[str] = []
        super().__init__(threads, on_damage=lambda error: self.damage.append(str(error)))
        self._samples_by_tool: dict[str, float] = defaultdict(float)
        self._samples = 0
        self.fetches = Fetches()

    def watch(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        """Decode the chunks as they pass."""
        for chunk in chunks:
            for _ in self.push(chunk):
                pass
            yield chunk
        for _ in self.flush():
            pass

    def shares(self) -> dict[str, float]:
        """Return the share of all luma samples on which each tool acts."""
        return {tool: samples / self._samples for tool, samples in self._samples_by_tool.items()}

    def _observe(self, picture: Picture, coded: CodedPicture) -> None:
        samples = picture.layout.width * picture.layout.height
        self._samples += samples
        self.fetches += picture_fetches(coded)
        for tool, share in tool_usage(coded).items():
            self._samples_by_tool[tool] += share * samples
