"""How many reference samples inter prediction fetches."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fetches:
    """Luma samples fetched and inter-predicted, and the highest ratio of the two in any coding unit."""

    fetched: int = 0
    predicted: int = 0
    worst: float = 0.0

    def __add__(self, other: "Fetches") -> "Fetches":
        return Fetches(self.fetched + other.fetched, self.predicted + other.predicted, max(self.worst, other.worst))

    def per_sample(self) -> dict[str, float]:
        """Return the `mean` and the `worst` ratio; both are 0 without inter prediction."""
        return {"mean": self.fetched / max(self.predicted, 1), "worst": self.worst}
