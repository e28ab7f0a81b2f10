"""Lets kernels pass a large named tuple as one pointer.

Numba otherwise spreads every array in it over seven arguments at every call, and spends most of
its compile time on those.
"""

from typing import Any, TypeVar

from numba import typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Record = TypeVar("Record", bound=type)


class _Reference(types.Type):
    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(name=f"&{record}")

    @property
    def key(self) -> Any:
        return self.record

    def field(self, name: str) -> tuple[int, Any]:
        """Its position and type. Named tuples inside are references too."""
        position = self.record.fields.index(name)
        kind = self.record[position]
        is_nested = isinstance(kind, types.NamedTuple) and kind.instance_class in _REFERENCED
        return position, _Reference(kind) if is_nested else kind


_REFERENCED: set[type] = set()


def by_reference(record: Record) -> Record:
    """Decorates a NamedTuple that kernels read but never build."""
    _REFERENCED.add(record)
    typeof_impl.register(record)(lambda value, _context: _Reference(_record_type(value)))
    return record


def _record_type(value: Any) -> Any:
    kinds = [_record_type(item) if type(item) in _REFERENCED else typeof(item) for item in value]
    return types.NamedTuple(kinds, type(value))


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        record = manager.lookup(reference.record).get_value_type()
        super().__init__(manager, reference, record.as_pointer())


@unbox(_Reference)
def _unbox(reference: _Reference, value: Any, caller: Any) -> NativeValue:
    record = caller.unbox(reference.record, value)
    pointer = cgutils.alloca_once_value(caller.builder, record.value)
    return NativeValue(pointer, record.is_error, record.cleanup)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        return reference.field(name)[1] if name in reference.record.fields else None


@lower_getattr_generic(_Reference)
def _read_field(_context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    position, kind = reference.field(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, position)
    return address if isinstance(kind, _Reference) else builder.load(address)
