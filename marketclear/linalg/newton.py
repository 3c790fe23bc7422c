"""What an interior-point loop asks of a Newton solver. With A the program's matrix, the system is

    [ H  -A' ] [ dx ]   [ f ]
    [ A   E  ] [ dy ] = [ g ]

for positive diagonals H and E: thesis (6.24), with the slacks of the rows eliminated.
"""

from typing import Protocol

from marketclear.model.arrays import Floats

# On the diagonal of H it holds a column still; on that of E it switches a row off.
RIGID = 1e40


class NewtonSolver(Protocol):
    def factor(self, column_diagonal: Floats, row_diagonal: Floats) -> None:
        """Takes H and E."""
        ...

    def solve(self, column_side: Floats, row_side: Floats) -> tuple[Floats, Floats]:
        """Returns dx and dy for f and g."""
        ...

    def sharpen(self) -> bool:
        """Turns to a slower and more accurate factorisation, if one is left, and factors again."""
        ...
