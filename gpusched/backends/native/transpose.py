"""Turns a row per lane into a vector per column, in registers."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gpusched.backends.native.lanes import emit_address, emit_shuffle, vector_at

TRANSPOSE_BYTES = 16  # shuffles within groups of this size are cheap on every processor

_I64 = ir.IntType(64)


def _joined(builder: Any, parts: list[Any]) -> Any:
    if len(parts) == 1:
        return parts[0]
    low, high = _joined(builder, parts[: len(parts) // 2]), _joined(builder, parts[len(parts) // 2 :])
    return emit_shuffle(builder, low, high, list(range(2 * low.type.count)))


def _transposition(cell: int) -> Any:
    """`tile[column][row] = rows[starts[row] + column]` for 16 bytes of each row; a cell is `cell` lanes."""

    def transposed(_: Any, tile: Any, rows: Any, starts: Any) -> Any:
        lanes, group = vector_at(tile).count, vector_at(tile, TRANSPOSE_BYTES).count
        side = group // cell

        def interleaving(half: int) -> list[int]:
            cells = [
                i - i % side + (half * side + i % side) // 2 + i % 2 * lanes // cell
                for i in range(lanes // cell)
            ]
            return [index * cell + part for index in cells for part in range(cell)]

        def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
            piece = context.get_value_type(vector_at(tile, TRANSPOSE_BYTES))

            def row(number: int) -> Any:
                start = builder.load(builder.gep(args[2], [_I64(number)]))
                start = context.cast(builder, start, starts.dtype, types.int64)
                return builder.load(emit_address(builder, args[1], start, piece), align=1)

            vectors = [
                _joined(builder, [row(r) for r in range(first, lanes // cell, side)]) for first in range(side)
            ]
            for _ in range(side.bit_length() - 1):
                halves = zip(vectors[: side // 2], vectors[side // 2 :], strict=True)
                vectors = [
                    emit_shuffle(builder, a, b, interleaving(half)) for a, b in halves for half in (0, 1)
                ]
            for column, vector in enumerate(vectors):
                address = emit_address(builder, args[0], _I64(column * lanes), vector.type)
                builder.store(vector, address, align=1)

        return types.void(tile, tile, starts), emit

    return intrinsic(transposed)


transpose = _transposition(1)
transpose_pairs = _transposition(2)
