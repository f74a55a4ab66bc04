"""How faults and warnings reach the caller."""

import warnings
from collections.abc import Iterable


class ModelError(Exception):
    """A fault in a model, its data, or what was asked of it. Its text is the command line's.

    `file`, `line` and `column` give the place of the first fault, or are None.
    """

    __module__ = "dynsim"

    def __init__(
        self, text: str, file: str | None = None, line: int | None = None, column: int | None = None
    ) -> None:
        super().__init__(text.removeprefix("Error: "))
        self.file, self.line, self.column = file, line, column


class ModelWarning(UserWarning):
    """Something that looks wrong, members of a sweep that failed, or a search that did not converge."""

    __module__ = "dynsim"


def as_warning(text: str) -> ModelWarning:
    return ModelWarning(text.removeprefix("Warning: ").removeprefix("Error: "))


def warn(texts: Iterable[str]) -> None:
    """To be called straight from a public method, so that the warning names its caller."""
    for text in texts:
        warnings.warn(as_warning(text), stacklevel=3)
