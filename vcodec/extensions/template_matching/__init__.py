"""Template matching: the decoded samples above and left of a block tell how well a vector will predict it."""

from dataclasses import dataclass

from vcodec.config.keys import key
from vcodec.config.tool import ContextModel, Tool


@dataclass(frozen=True)
class Parameters:
    """What the template decides besides the refinement, whose rules are windowed_refinement's if that is on."""

    reorder: bool = key(True, "also sort every merge list by how well the candidates match")
    rings: int = key(2, "with reorder: rings of five more distant neighbours whose motion competes for the list", 0, 3)
    predictors: bool = key(True, "also choose and refine the predictors of coded vectors by how well they match")


TOOL = Tool(
    "motion chosen and refined against the neighbouring samples",
    Parameters,
    unit_fields=("flag", "x0", "y0", "x1", "y1"),  # template_flag, and how far each list's vector has moved
    contexts=tuple(
        ContextModel(f"flag {neighbours}", init_value, 9) for neighbours, init_value in enumerate((33, 34, 35))
    ),
    pays=True,
    inter_only=True,
)
