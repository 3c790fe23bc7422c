"""The block elimination of thesis (6.32)-(6.39), for a symmetric system

    [ D   B ] [ x ]   [ f ]
    [ B'  C ] [ y ] = [ g ]

whose D is block-diagonal and whose border is narrow. Each kind of problem supplies its own blocks.
"""

from typing import Protocol

from marketclear.linalg.dense import DenseCholesky
from marketclear.model.arrays import Floats


class Blocks(Protocol):
    """D, already factored, with its border."""

    def solve(self, right_side: Floats) -> Floats:
        """D^-1 f"""
        ...

    def from_border(self, border_values: Floats) -> Floats:
        """B y"""
        ...

    def to_border(self, block_values: Floats) -> Floats:
        """B' x"""
        ...

    def schur_complement(self) -> Floats:
        """C - B' D^-1 B, which must be positive semidefinite."""
        ...


class BorderedSystem:
    def __init__(self, blocks: Blocks) -> None:
        self._blocks = blocks
        self._schur = DenseCholesky(blocks.schur_complement())

    def solve(self, block_side: Floats, border_side: Floats) -> tuple[Floats, Floats]:
        """Returns x and y for the right sides f and g."""
        blocks = self._blocks
        border_values = self._schur.solve(border_side - blocks.to_border(blocks.solve(block_side)))
        return blocks.solve(block_side - blocks.from_border(border_values)), border_values
