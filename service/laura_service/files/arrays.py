"""Reading NumPy's .npy and .npz files as tables. Nothing is ever unpickled."""

import zipfile
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from laura_engine import InputError
from laura_service.files.kinds import Kind
from laura_service.files.names import Score
from laura_service.files.reading import BLOCK_ROWS, MAX_COLUMNS, Block, Reading, Table, damage_reported

Array = NDArray[Any]


class ArrayTable(Table):
    """Vectors of one length. A row's line is its place, from 1."""

    def __init__(self, columns: Sequence[tuple[str, Array]], reading: Reading) -> None:
        self.header, self._vectors = [name for name, _ in columns], [vector for _, vector in columns]
        self._reading = reading

    def blocks(self, columns: Sequence[int], last_needed: int) -> Iterator[Block]:
        length = len(self._vectors[0])
        for start in range(0, length, BLOCK_ROWS):
            self._reading.progress(start / length)
            end = min(start + BLOCK_ROWS, length)
            yield Block(range(start + 1, end + 1), [_texts(self._vectors[column][start:end]) for column in columns], {})


def _texts(vector: Array) -> list[str]:
    if vector.dtype.kind == "S":
        return [cell.decode(errors="replace").strip() for cell in vector.tolist()]
    if vector.dtype.kind == "U":
        return [cell.encode(errors="replace").decode().strip() for cell in vector.tolist()]
    # MATLAB keeps counters as doubles, and frame 7 is not called 7.0.
    return [str(cell).removesuffix(".0") for cell in (vector if vector.dtype.kind == "M" else vector.tolist())]


def load_array(file: IO[bytes]) -> Array:
    """An .npy file."""
    with damage_reported(Kind.NUMPY):
        try:
            return np.lib.format.read_array(file, allow_pickle=False)
        except ValueError as error:
            if "allow_pickle" not in str(error):
                raise
    raise InputError(
        "The array holds pickled Python objects, which could run code and are never opened. "
        "Save arrays of numbers, as with numpy.savez(file, sd=sd, sr=sr, rd=rd)."
    )


def load_arrays(archive: zipfile.ZipFile) -> dict[str, Array]:
    """An .npz file."""
    arrays = {}
    for name in archive.namelist():
        with damage_reported(Kind.NUMPY), archive.open(name) as file:
            arrays[name.removesuffix(".npy")] = load_array(file)
    return arrays


def array_table(arrays: Mapping[str, Array], score: Score, reading: Reading) -> Table:
    """The arrays of one length that have the columns. A lone .npy file's array has no name."""
    fields = {name: np.atleast_1d(array) for each in arrays.items() for name, array in _fields(*each) if array.nbytes}
    matrices = {name: array.reshape(len(array), -1) for name, array in fields.items() if array.ndim <= 2}
    if not matrices:
        raise InputError("The file holds no vector or matrix. Save one with a row a frame.")
    if "" in matrices or (reading.columns and len(matrices) == 1):
        return _named_by_user(next(iter(matrices.values())), reading)
    lengths = {len(matrix) for matrix in matrices.values()}
    lengths |= {matrix.size for matrix in matrices.values() if len(matrix) == 1}
    tables = (ArrayTable(list(_columns(matrices, length)), reading) for length in sorted(lengths, reverse=True)[:64])
    table = max(tables, key=lambda table: score(table.header))
    if score(table.header) < score(list(matrices)):
        shapes = ", ".join(f"{name[:100]} {array.shape}" for name, array in list(fields.items())[:20])
        raise InputError(f"The arrays differ in length: {shapes}. Give each a row a frame.")
    return table


def _fields(name: str, array: Array) -> Iterator[tuple[str, Array]]:
    if array.dtype.names is None:
        yield name, array
    for field in array.dtype.names or ():
        yield from _fields(f"{name}.{field}" if name else field, array[field])


def _columns(matrices: Mapping[str, Array], length: int) -> Iterator[tuple[str, Array]]:
    """A matrix has a row a frame, unless only its columns are as many as the frames."""
    for name, matrix in matrices.items():
        vectors = matrix.T if len(matrix) == length else matrix
        if vectors.shape[1] == length and len(vectors) <= MAX_COLUMNS:
            yield from ((f"{name}[{i}]" if len(vectors) > 1 else name, vector) for i, vector in enumerate(vectors))


def _named_by_user(matrix: Array, reading: Reading) -> Table:
    if len(reading.columns) != matrix.shape[1]:
        rows, width = matrix.shape
        message = (
            f"The array has no header: it is {rows} rows of {width} values. Give {width} names in order in columns."
        )
        raise InputError(message, "columns")
    return ArrayTable(list(zip(reading.columns, matrix.T, strict=True)), reading)
