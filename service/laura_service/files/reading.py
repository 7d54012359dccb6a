"""What every reader of tables takes and gives."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import BinaryIO, NamedTuple

from laura_engine import InputError, LauraError
from laura_service.files.kinds import Kind
from laura_service.limits import MIB

BLOCK_ROWS = 4096
MAX_COLUMNS = 4096
UNPACKED_BYTES = 1024 * MIB
# Workbooks and arrays are held in memory, in part or whole.
LOADED_BYTES = 256 * MIB


class NamedFile(NamedTuple):
    """A seekable file, and what the user calls it."""

    name: str
    file: BinaryIO


@dataclass
class Reading:
    """How to read one run's files, and what there was to say of them.

    `progress` is called often, with the share of the file in hand that is done. It may raise, to stop the run.
    `held` takes the temporary files. `link` and `value` are the options of that name, which may be keys in JSON lists.
    """

    held: ExitStack
    encoding: str | None = None
    sheet: str | None = None
    columns: Sequence[str] = ()
    unpacked_bytes: int = UNPACKED_BYTES
    progress: Callable[[float], object] = lambda _: None
    link: Sequence[str] = ()
    value: str | None = None
    warnings: list[str] = field(default_factory=list)

    def warn(self, message: str) -> None:
        """Say something once."""
        if message not in self.warnings:
            self.warnings.append(message)


class Block(NamedTuple):
    """Rows of data. `cells` has a list for each column asked for.

    `malformed` says, by position, why a row's cells may stand under the wrong names.
    """

    lines: Sequence[int]
    cells: list[list[str]]
    malformed: dict[int, str]


class Table(ABC):
    """Named columns of cells, from any kind of file.

    Attributes:
        header: the columns' names.
        line_above: the cells of the line above the header, which may name groups of columns.
        list_keys: the keys within JSON lists, such as `rxInfo.snr`.
        listed_links: the columns that stand for list items, each named by its key `Reading.link`.
        other_lines: how many lines below the header have so far been no row of data.
        typed: whether the file stores numbers as such, so that a point is a decimal point.
        shows_percent: whether a cell that the file shows as 20% comes with its sign, and not as a bare 0.2.
        comma_separated: whether commas separate the cells.
    """

    header: list[str]
    line_above: Sequence[str] = ()
    list_keys: Sequence[str] = ()
    listed_links: Sequence[str] = ()
    other_lines = 0
    typed = True
    shows_percent = True
    comma_separated = False

    def labels(self, column: int) -> list[str]:
        """All that the file says of a column, as of the latest block: its name, and any unit."""
        return [self.header[column]]

    def check_position(self, column: int) -> None:  # noqa: B027
        """Refuse a column, or warn of it, if it is a place in a list whose items change."""

    @abstractmethod
    def blocks(self, columns: Sequence[int], last_needed: int) -> Iterator[Block]:
        """The rows, once. One that ends before the column `last_needed` is malformed."""


@contextmanager
def damage_reported(kind: Kind | str) -> Iterator[None]:
    """Around a library that reads a format. Such libraries raise errors of all types at a damaged file."""
    try:
        yield
    except Exception as error:
        if isinstance(error, LauraError) or (isinstance(error, OSError) and error.errno not in (None, 22)):
            raise
        what = kind.value if isinstance(kind, Kind) else kind
        raise InputError(f"This file is {what}, but is damaged or cut short. Copy or save it again.") from None


@contextmanager
def errors_in(name: str | None) -> Iterator[None]:
    """Say which of several files an error is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error.message}" if name else error.message, *error.field) from None
