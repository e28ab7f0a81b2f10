"""What screens want to find again after a refresh."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Key(Generic[T]):
    """Names an entry and states its type, as in `Key[Study]("study")`."""

    name: str


class Memory:
    def __init__(self) -> None:
        self.choices: dict[str, Any] = {}
        """The values of widgets, by their keys."""
        self._entries: dict[str, Any] = {}

    def get(self, key: Key[T]) -> T | None:
        return self._entries.get(key.name)

    def put(self, key: Key[T], value: T) -> T:
        self._entries[key.name] = value
        return value

    def forget(self, key: Key[T]) -> None:
        self._entries.pop(key.name, None)

    def forget_all(self) -> None:
        """All but the widgets' values."""
        self._entries.clear()
