"""The exceptions that `catch` turns into failed points."""

import traceback
from collections.abc import Callable
from typing import TypeVar

from .._errors import InvalidInput
from .._numbers import shown
from .._types import Catchable, Floats

Answer = TypeVar("Answer")


def is_failure(error: BaseException) -> bool:
    """A return value of the wrong kind is a mistake in the program, and not the failure of one point."""
    return not isinstance(error, InvalidInput)


def described(error: BaseException) -> str:
    return "".join(traceback.format_exception_only(error)).strip()


class Failures:
    def __init__(self, catch: object = ()) -> None:
        kinds = (Exception,) if catch is True else () if catch is None or catch is False else catch
        kinds = tuple(kinds) if isinstance(kinds, tuple | list) else (kinds,)
        if not all(isinstance(kind, type) and issubclass(kind, Exception) for kind in kinds):
            raise InvalidInput(f"catch must be True, a subclass of Exception or several: got {shown(catch)}")
        self.kinds: Catchable = kinds
        self.count = 0
        self.first: str | None = None

    def add(self, description: str | None) -> None:
        self.count += 1
        self.first = self.first or description

    def isolated(self, call: Callable[[Floats], Answer], points: Floats) -> list[Answer | None]:
        """One answer for all points; or if that fails, an answer for each, which is None where it fails again."""
        try:
            return [call(points.copy())]
        except self.kinds as error:
            if not is_failure(error):
                raise
            if len(points) == 1:
                self.add(described(error))
                return [None]
        return [self.isolated(call, point[None])[0] for point in points]
