"""Works out expressions of constants before typing, so that `lanes // 2` is a constant and dead branches go."""

import operator
from collections import Counter
from typing import Any

from numba.core import ir
from numba.core.analysis import compute_cfg_from_blocks

_PURE_CALLS = (bool, int, min, max, abs)
_UNKNOWN = object()


def _evaluate(source: Any, values: dict[str, Any], arguments: dict[int, int]) -> Any:
    if isinstance(source, ir.Const | ir.Global | ir.FreeVar):
        return source.value
    if isinstance(source, ir.Arg):
        return arguments.get(source.index, _UNKNOWN)
    if isinstance(source, ir.Var):
        return values.get(source.name, _UNKNOWN)
    if source.op in ("binop", "inplace_binop"):
        function, operands = source.fn, [source.lhs, source.rhs]
    elif source.op == "unary":
        function, operands = source.fn, [source.value]
    elif source.op == "call" and any(values.get(source.func.name) is pure for pure in _PURE_CALLS):
        function, operands = values[source.func.name], source.args
    else:
        return _UNKNOWN
    numbers = [values.get(operand.name) for operand in operands]
    if function is operator.contains and isinstance(numbers[0], tuple) and isinstance(numbers[1], int):
        return numbers[1] in numbers[0]
    try:
        return function(*numbers) if all(isinstance(number, int) for number in numbers) else _UNKNOWN
    except (ArithmeticError, ValueError):  # in a branch that is about to be removed
        return _UNKNOWN


def _fold_once(blocks: dict[int, Any], arguments: dict[int, int]) -> bool:
    """Replace constant expressions and branches; tell whether a branch went, which may make more constant."""
    statements = [statement for block in blocks.values() for statement in block.body]
    assignments = Counter(each.target.name for each in statements if isinstance(each, ir.Assign))
    values: dict[str, Any] = {}
    pruned = False
    for _, block in sorted(blocks.items()):
        for index, statement in enumerate(block.body):
            if isinstance(statement, ir.Assign):
                value = _evaluate(statement.value, values, arguments)
                if value is not _UNKNOWN and assignments[statement.target.name] == 1:
                    values[statement.target.name] = value
                if isinstance(value, int):
                    block.body[index] = ir.Assign(ir.Const(value, statement.loc), statement.target, statement.loc)
            elif isinstance(statement, ir.Branch) and statement.cond.name in values:
                taken = statement.truebr if values[statement.cond.name] else statement.falsebr
                block.body[index], pruned = ir.Jump(taken, statement.loc), True
    return pruned


def fold_constants(function_ir: Any, arguments: dict[int, int]) -> None:
    """Fold `function_ir` in place, given the values of its constant arguments by position."""
    while _fold_once(function_ir.blocks, arguments):
        for label in compute_cfg_from_blocks(function_ir.blocks).dead_nodes():
            del function_ir.blocks[label]
