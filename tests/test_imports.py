"""No module imports itself by way of others. The layers contract in pyproject.toml holds the packages."""

from graphlib import TopologicalSorter

import grimp


def test_imports_run_in_no_circle():
    graph = grimp.build_graph("vcodec", "vcodec_cli", "vcodec_bench", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(TopologicalSorter(imports).static_order())  # raises CycleError, which names the circle
    assert order.index("vcodec.jit.linker") < order.index("vcodec.jit.calls")
