"""Lists a release's modules, functions and classes: `python -m tests.compat.released_names CHECKOUT > names-X.txt`.

A line is a module's path and then its names. A function or method has its parameters in brackets.
"""

import ast
import sys
from pathlib import Path

PACKAGES = {"vcodec": "vcodec", "cli": "vcodec_cli", "bench": "vcodec_bench", "configs": "vcodec_configs"}


def names_in(body, prefix=""):
    for node in body:
        if isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
            is_wrapped = any(ast.unparse(each) not in ("kernel", "inline") for each in node.decorator_list)
            parameters = ",".join(each.arg for each in node.args.args)
            yield prefix + node.name + ("" if is_wrapped else f"({parameters})")
        elif isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
            yield node.name
            yield from names_in(node.body, f"{node.name}.")
        elif isinstance(node, ast.AnnAssign) and prefix and not node.target.id.startswith("_"):
            yield prefix + node.target.id


if __name__ == "__main__":
    for folder, package in PACKAGES.items():
        root = Path(sys.argv[1], folder)
        for path in sorted(root.rglob("*.py")):
            module = ".".join([package, *path.relative_to(root).with_suffix("").parts]).removesuffix(".__init__")
            print(module, *dict.fromkeys(names_in(ast.parse(path.read_text()).body)))
