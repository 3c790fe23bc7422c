"""The hull of the known commitments: a copy of the unit's programme for each, scaled by its share.

Runs cannot be swapped between commitments, as they are without an energy limit, since they draw on one store.
"""

from collections.abc import Callable

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers, sums_by
from marketclear.model.watch import Watch
from marketclear.participants.kind import Bidders, Block, PriceRange, Responses, Terms
from marketclear.programme.builder import Builder, everywhere


class CopyHull:
    def __init__(
        self,
        respond: Callable[[Bidders, Floats], Responses],
        write: Callable[[Builder, Bidders], Block],
        bidders: Bidders,
    ) -> None:
        """`write` gives the programme of one unit of each bidder."""
        self._respond, self._write, self._bidders = respond, write, bidders
        self._known: dict[tuple[int, bytes], Flags] = {}

    def respond(self, prices: Floats, watch: Watch) -> tuple[Responses, Flags]:
        responses = self._respond(self._bidders, prices)
        return responses, self.remember(np.arange(len(responses.on)), responses.on)

    def remember(self, bidders: Integers, on: Flags) -> Flags:
        """Returns the bidders that have gained a commitment."""
        grown = np.zeros(len(self._bidders.size), dtype=bool)
        for bidder, own in zip(bidders.tolist(), on, strict=True):
            if (key := (bidder, own.tobytes())) not in self._known:
                self._known[key], grown[bidder] = own.copy(), True
        return grown

    def write(self, model: Builder, prices: PriceRange) -> Block:
        bidder, on = np.array([row for row, _ in self._known]), np.array(list(self._known.values()))
        apart, size = Builder(), self._bidders.size
        block = self._write(apart, self._bidders.take(bidder)._replace(required=on.astype(np.int8)))
        copies, owner = apart.reduce(), apart.columns.owner.astype(np.int64)

        fixed_cost = sums_by(owner, apart.columns.cost * copies.fixed_values, len(bidder))
        shares = model.add_columns(everywhere(bidder), 0.0, size[bidder], fixed_cost, owner=bidder)
        model.add_terms(model.add_rows(everywhere(size), size, size)[bidder], shares)

        # With the commitment held, every column that is left runs from zero, and every row has a top alone.
        copy = owner[copies.columns]
        columns = model.add_columns(
            everywhere(copy), 0.0, copies.upper * size[bidder[copy]], copies.cost, owner=bidder[copy]
        )
        bounds = model.add_rows(everywhere(copy), upper=0.0)
        model.add_terms(bounds, columns)
        model.add_terms(bounds, shares[copy], -copies.upper)
        copy_of_row = np.full(len(copies.rows), -1)
        copy_of_row[copies.term_rows] = copy[copies.term_columns]
        rows = model.add_rows(copy_of_row >= 0, upper=0.0)
        model.add_terms(rows[copies.term_rows], columns[copies.term_columns], copies.coefficients)
        model.add_terms(rows, shares[copy_of_row], -copies.row_upper)

        column_of, factor = shares[owner], copies.fixed_values.copy()
        column_of[copies.columns], factor[copies.columns] = columns, 1.0

        def scaled(terms: Terms, width: int) -> Terms:
            row, place = np.divmod(terms.places, width)
            return Terms.of(
                (bidder[row] * width + place, column_of[terms.columns], terms.amounts * factor[terms.columns])
            )

        quantity = scaled(block.quantity, block.ports * on.shape[1])
        return Block(quantity, scaled(block.on, on.shape[1]), None, shares, block.ports)

    def note(self, values: Floats) -> None:
        """Its columns are exact as they are."""
