"""What one unit, supplier or store holds of the reserve products."""

import numpy as np
from numpy.typing import ArrayLike

from marketclear.model.arrays import Flags
from marketclear.verify.formulation.algebra import Index, Linear, Model
from marketclear.verify.formulation.party import Frame, Place


class Awards:
    def __init__(
        self, model: Model, index: Index, frame: Frame, label: str = "award", only: Flags | None = None
    ) -> None:
        """A column for each product that it offers, or for `only` some of them."""
        self._model, self._index, self.reserves = model, index, frame.reserves
        self.held: dict[int, Linear] = {}
        for product, offer in frame.offers_of.get(index.owners[0], {}).items():
            if only is None or only[product]:
                self.held[product] = model.decide(label, self._for(product), 0.0, frame.offers.max[offer])
                model.pay(frame.hours * frame.offers.price[offer] * self.held[product])

    def up(self, weights: ArrayLike = 1.0) -> Linear:
        return self._total(self.reserves.is_up * np.asarray(weights))

    def down(self, weights: ArrayLike = 1.0) -> Linear:
        return self._total(~self.reserves.is_up * np.asarray(weights))

    def keep_response_times(self, ramp_up: float, ramp_down: float) -> None:
        reserves = self.reserves
        for product, minutes in enumerate(reserves.response_minutes.tolist()):
            ramp = ramp_up if reserves.is_up[product] else ramp_down
            if self.held and np.isfinite([ramp, minutes]).all():
                held = self._total(reserves.meets[product])
                self._model.require("response", self._for(product), held, upper=ramp * minutes / 60.0)

    def delivers(self, *more: "Awards") -> dict[Place, Linear]:
        return {
            Place("award", product): sum((own.held[product] for own in more if product in own.held), held)
            for product, held in self.held.items()
        }

    def _total(self, weights: np.ndarray) -> Linear:
        parts = [
            (0, held * float(weights[product])) for product, held in self.held.items() if weights[product]
        ]
        return Linear.placed(parts, self._index.size)

    def _for(self, product: int) -> Index:
        return self._index._replace(owners=(f"{self._index.owners[0]}/{self.reserves.name[product]}",))
