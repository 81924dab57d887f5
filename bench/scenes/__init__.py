"""Generated clips that behave like camera or screen video: `python -m vcodec_bench.scenes FOLDER` writes them.

All is integer arithmetic on hashed counters, so the samples are the same on any platform and with any NumPy.
"""

from vcodec_bench.scenes.film import SCENES, Scene, scene_frames

__all__ = ["SCENES", "Scene", "scene_frames"]
