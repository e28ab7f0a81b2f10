"""The lookup of `engine.problem.by_locality`, for kernels."""

from engine.native.compiling import subroutine
from engine.problem import by_locality

column_of = subroutine(by_locality.column_of)
