"""The values in an answer.

Comparing, hashing, printing and pickling all go through a flat sequence of a value's layers, so any depth is safe.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import total_ordering
from itertools import zip_longest
from typing import Any, NoReturn, TypeAlias

from dodona import _native
from dodona._insight import Derivation

Value: TypeAlias = "int | float | bool | Atom | Var | Term | list[Value]"


class Answer(dict[str, Any]):
    """The values of a query's variables, in the query's order."""

    __slots__ = ("_derivation", "depth")

    depth: int
    """The depth of the answer's derivation."""

    @property
    def derivation(self) -> Derivation | None:
        """The clauses and rules that led to it, if the search had `explain=True`."""
        return getattr(self, "_derivation", None)

    def __reduce__(self) -> tuple[Any, ...]:
        state = {name: getattr(self, name) for name in self.__slots__ if hasattr(self, name)}
        return Answer, (), (None, state), None, iter(self.items())


@total_ordering
class _Logical:
    """What atoms, variables and terms share. They are immutable, and can be sorted."""

    __slots__ = ()

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __str__(self) -> str:
        return _native.show(self, None)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _Logical):
            return NotImplemented
        return self is other or _first_difference(self, other) is None

    def __lt__(self, other: _Logical) -> bool:
        if not isinstance(other, _Logical):
            return NotImplemented
        difference = _first_difference(self, other)
        return difference is not None and difference[0] < difference[1]

    def __hash__(self) -> int:
        return hash(tuple(_keys(self)))


class Atom(_Logical):
    """A name without arguments: a value of type `atom`, or a constructor."""

    __slots__ = __match_args__ = ("name",)

    name: str

    def __init__(self, name: str) -> None:
        object.__setattr__(self, "name", _checked_name(name))

    def __repr__(self) -> str:
        return f"Atom({self.name!r})"

    def __eq__(self, other: object) -> bool:
        return self.name == other.name if isinstance(other, Atom) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.name)

    def __reduce__(self) -> tuple[Any, ...]:
        return Atom, (self.name,)


class Var(_Logical):
    """An unbound variable. An answer numbers its variables from 1, by first occurrence."""

    __slots__ = __match_args__ = ("number",)

    number: int

    def __init__(self, number: int) -> None:
        if not isinstance(number, int):
            raise TypeError(f"a variable is known by an int, not by {number!r}")
        if not 0 <= number < 2**64:
            raise ValueError(f"a variable's number must be from 0 to 2**64 - 1, not {number}")
        object.__setattr__(self, "number", number)

    def __repr__(self) -> str:
        return f"Var({self.number})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Var, (self.number,)


class Term(_Logical):
    """A name with one argument or more: `Term("pair", [1, 2])` is `pair(1,2)`."""

    __slots__ = __match_args__ = ("name", "args")

    name: str
    args: tuple[Any, ...]

    def __init__(self, name: str, args: Iterable[object]) -> None:
        if isinstance(args, str) or not isinstance(args, Iterable):
            raise TypeError(f"a term's arguments go in a list or tuple, as in Term({name!r}, [{args!r}])")
        object.__setattr__(self, "name", _checked_name(name))
        object.__setattr__(self, "args", tuple(args))
        if not self.args:
            raise ValueError(f"a term has at least one argument; without any it is Atom({name!r})")

    def __repr__(self) -> str:
        def join(name: str | None, parts: list[list[Any]]) -> list[Any]:
            listed = [piece for part in parts for piece in (", ", part)][1:]
            return ["[", *listed, "]"] if name is None else [f"Term({name!r}, [", *listed, "])"]

        # The pieces stay nested until the end, as joining them at each level would be quadratic.
        pieces = _fold(list(_layers(self)), lambda leaf: [repr(leaf)], join)
        return "".join(piece for piece in _layers(pieces) if isinstance(piece, str))

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (list(_layers(self)),)


def _checked_name(name: str) -> str:
    if not isinstance(name, str):
        raise TypeError(f"a name is a str, not {name!r}")
    return name


def _layers(value: object) -> Iterator[Any]:
    """A value in prefix order: `(name, arity)` for a term, `(None, length)` for a list, and anything else as it is."""
    waiting: list[Any] = [value]
    open_lists: set[int] = set()
    while waiting:
        value = waiting.pop()
        if isinstance(value, Term):
            yield value.name, len(value.args)
            waiting += value.args[::-1]
        elif isinstance(value, (list, tuple, range)):
            if id(value) in open_lists:
                raise ValueError("a term holds a list that contains itself")
            yield None, len(value)
            open_lists.add(id(value))
            waiting += (value, _END_OF_LIST, *value[::-1])
        elif value is _END_OF_LIST:
            open_lists.remove(id(waiting.pop()))
        else:
            yield value


_END_OF_LIST = object()


def _fold(layers: list[Any], leaf: Callable[[Any], Any], join: Callable[[Any, list[Any]], Any]) -> Any:
    done: list[Any] = []
    for layer in reversed(layers):
        if isinstance(layer, tuple):
            name, count = layer
            done.append(join(name, [done.pop() for _ in range(count)]))
        else:
            done.append(leaf(layer))
    return done.pop()


def _rebuild(layers: list[Any]) -> Any:
    return _fold(layers, lambda leaf: leaf, lambda name, parts: parts if name is None else Term(name, parts))


def _keys(value: object) -> Iterator[tuple[Any, ...]]:
    """Keys whose sequence sorts variables, then numbers, atoms, lists by length, and terms by arity and name."""
    for layer in _layers(value):
        if isinstance(layer, tuple):
            yield (3, layer[1]) if layer[0] is None else (4, layer[1], layer[0])
        elif isinstance(layer, Atom):
            yield 2, layer.name
        elif isinstance(layer, Var):
            yield 0, layer.number
        elif isinstance(layer, bool):
            yield 2, "true" if layer else "false"
        elif isinstance(layer, str):
            yield 2, layer
        else:
            yield 1, layer, not isinstance(layer, float)


def _first_difference(left: object, right: object) -> tuple[Any, Any] | None:
    return next((keys for keys in zip_longest(_keys(left), _keys(right)) if keys[0] != keys[1]), None)
