"""A caller can name the type of everything that the public functions and classes give back."""

import inspect
import re
import sys

import vcodec


def results_of(public):
    """The annotations of what a function returns, or of what a class's fields, properties and methods give."""
    if inspect.isfunction(public):
        yield public.__annotations__["return"]
        return
    yield from (kind for name, kind in inspect.get_annotations(public).items() if not name.startswith("_"))
    for name, member in vars(public).items():
        function = getattr(member, "fget", None) or getattr(member, "__func__", member)
        if inspect.isfunction(function) and not name.startswith("_"):
            yield function.__annotations__.get("return", "")


def test_the_types_of_results_are_exported():
    found = set()
    for name in set(vcodec.__all__) - {"Config"}:  # its groups of keys are given as dicts
        public = getattr(vcodec, name)
        scope = vars(sys.modules[public.__module__])
        words = (word for result in results_of(public) for word in re.findall(r"\w+", str(result)))
        kinds = (scope.get(word) for word in words)
        found |= {kind.__name__ for kind in kinds if inspect.isclass(kind) and kind.__module__.startswith("vcodec.")}
    assert {"Stats", "StreamInfo", "Packet", "Fetches"} <= found
    assert found - set(vcodec.__all__) == set()
