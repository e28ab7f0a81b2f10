"""Short vectors for kernels, so that one intrinsic serves many orders or simulations.

LLVM maps them to whatever the processor has. Its own vectoriser gives up on loops this short.
A vector is 64 bytes of an array: 16 float32 with + - *, or 8 uint64 with & | ^ ~.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from engine.native.compiling import intrinsic

FLOAT_LANES = 16
WORD_LANES = 8


class Vector(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        self.lanes = 512 // element.bitwidth
        super().__init__(name=f"Vector({element})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.element).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def _pointer(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vector = context.get_value_type(Vector(array_type.dtype))
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


@intrinsic
def load(_typing: Any, array: Any, _index: Any) -> Any:
    """The vector that starts at `array[index]`."""

    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.load(_pointer(context, builder, array, *args), align=4)

    return Vector(array.dtype)(array, types.intp), generate


@intrinsic
def store(_typing: Any, array: Any, _index: Any, _vector: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        builder.store(args[2], _pointer(context, builder, array, *args[:2]), align=4)
        return context.get_dummy_value()

    return types.none(array, types.intp, Vector(array.dtype)), generate


@intrinsic
def splat(_typing: Any, number: Any) -> Any:
    """A float in every float lane, or an integer in every word lane."""
    vector = Vector(types.float32 if isinstance(number, types.Float) else types.uint64)

    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        element = context.cast(builder, args[0], number, vector.element)
        blank = context.get_value_type(vector)(None)
        first = builder.insert_element(blank, element, ir.IntType(32)(0))
        return builder.shuffle_vector(
            first, blank, ir.VectorType(ir.IntType(32), vector.lanes)(None)
        )

    return vector(number), generate


def _fold(builder: Any, value: Any, combine: Any) -> Any:
    """Combine halves until one lane is left, in the same order on every processor."""
    while (half := value.type.count // 2) > 0:
        mask = ir.VectorType(ir.IntType(32), half)
        low = builder.shuffle_vector(value, value, mask(list(range(half))))
        high = builder.shuffle_vector(value, value, mask(list(range(half, 2 * half))))
        value = combine(low, high)
    return builder.extract_element(value, ir.IntType(32)(0))


@intrinsic
def total(_typing: Any, vector: Any) -> Any:
    """The sum of a float vector's lanes."""

    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.fpext(_fold(builder, args[0], builder.fadd), ir.DoubleType())

    return types.float64(vector), generate


@intrinsic
def any_bit(_typing: Any, vector: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return cgutils.is_true(builder, _fold(builder, args[0], builder.or_))

    return types.boolean(vector), generate


@intrinsic
def count_bits(_typing: Any, words: Any) -> Any:
    """The number of ones in a word, or in a vector of words."""

    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        if not isinstance(words, Vector):
            return builder.ctpop(args[0])
        count = ir.IntType(64)(0)
        for lane in range(words.lanes):
            word = builder.extract_element(args[0], ir.IntType(32)(lane))
            count = builder.add(count, builder.ctpop(word))
        return count

    return types.int64(words), generate


@intrinsic
def lowest_bit(_typing: Any, _word: Any) -> Any:
    """The position of the lowest one in a word that is not zero."""

    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.true_bit)

    return types.int64(types.uint64), generate


def _define(operation: Any, opcode: str, operands: int, **options: Any) -> None:
    def infer(left: Any, right: Any) -> Any:
        return left if isinstance(left, Vector) and left == right else None

    typer = infer if operands == 2 else lambda only: infer(only, only)
    type_callable(operation)(lambda _context: typer)
    lower_builtin(operation, *[Vector] * operands)(
        lambda _context, builder, _signature, args: getattr(builder, opcode)(*args, **options)
    )


for _operation, _in_place, _opcode in (
    (operator.add, operator.iadd, "fadd"),
    (operator.sub, operator.isub, "fsub"),
    (operator.mul, operator.imul, "fmul"),
    (operator.and_, operator.iand, "and_"),
    (operator.or_, operator.ior, "or_"),
    (operator.xor, operator.ixor, "xor"),
):
    _options = {"flags": ("contract",)} if _opcode.startswith("f") else {}
    _define(_operation, _opcode, 2, **_options)
    _define(_in_place, _opcode, 2, **_options)
_define(operator.invert, "not_", 1)
