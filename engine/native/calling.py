"""Lets a kernel call another by its address, so that neither is compiled into the other."""

from collections.abc import Callable
from typing import Any

from numba import typeof, types

from engine.native.compiling import intrinsic


class Callee:
    """Kernels that take two arguments like these examples, and return a float."""

    def __init__(self, first: object, second: object) -> None:
        self._arguments = arguments = typeof(first), typeof(second)

        def call(_typing: Any, _address: Any, _first: Any, _second: Any) -> Any:
            def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
                convention = context.call_conv
                kind = convention.get_function_type(types.float64, arguments)
                callee = builder.inttoptr(args[0], kind.as_pointer())
                called = convention.call_function(
                    builder, callee, types.float64, arguments, args[1:]
                )
                return called[1]

            return types.float64(types.int64, *arguments), generate

        self.call = intrinsic(call)
        """For kernels: takes an address and the two arguments."""

    def address_of(self, function: Callable[..., float]) -> int:
        dispatcher: Any = function
        dispatcher.compile(self._arguments)
        compiled = dispatcher.overloads[self._arguments]
        if compiled.signature.return_type != types.float64:
            raise TypeError("A kernel that is called by address must return a float64.")
        return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))
