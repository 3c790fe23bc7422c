"""Units of measure as people write them, and the factor that takes each to the unit of a key."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.readers.keys.key import Key


class Measure(NamedTuple):
    """`factor` times a product of powers of MW, hours, money and degrees."""

    factor: Fraction = Fraction(1)
    power: int = 0
    time: int = 0
    money: int = 0
    angle: int = 0
    currency: str = ""

    @property
    def dimension(self) -> tuple[int, ...]:
        return self.power, self.time, self.money, self.angle

    def times(self, other: "Measure", exponent: int) -> "Measure":
        power, time, money, angle = (
            own + exponent * added for own, added in zip(self.dimension, other.dimension, strict=True)
        )
        factor = self.factor * other.factor**exponent
        return Measure(factor, power, time, money, angle, self.currency or other.currency)


_CODES = "aud brl cad chf cny czk dkk huf inr jpy krw mxn nok nzd pln ron sek sgd zar"
_CURRENCIES = {
    **dict.fromkeys(("$", "us$", "usd", "dollar", "dollars"), "$"),
    **dict.fromkeys(("€", "eur", "euro", "euros"), "€"),
    **dict.fromkeys(("£", "gbp"), "£"),
    **{"¥": "¥", "₹": "INR", "a$": "AUD", "c$": "CAD", "nz$": "NZD", "r$": "BRL", "zł": "PLN", "kr": "kr"},
    **{code: code.upper() for code in _CODES.split()},
}
_WATTS = {
    "": Fraction(1, 10**6),
    "k": Fraction(1, 1000),
    "m": Fraction(1),
    "g": Fraction(1000),
    "t": Fraction(10**6),
}
_SPELT_PREFIXES = {"": "", "kilo": "k", "mega": "m", "giga": "g"}
_HOURS = {"h hr hrs hour hours": 60 * 60, "min mins minute minutes": 60, "sec seconds": 1, "day days": 86400}
_ATOMS = {
    **{prefix + unit: Measure(size, power=1) for prefix, size in _WATTS.items() for unit in ("w", "va")},
    **{f"{prefix}we": Measure(size, power=1) for prefix, size in _WATTS.items() if prefix},
    **{
        f"{word}watt{s}": Measure(_WATTS[p], power=1)
        for word, p in _SPELT_PREFIXES.items()
        for s in ("", "s")
    },
    **{
        word: Measure(Fraction(size, 3600), time=1)
        for words, size in _HOURS.items()
        for word in words.split()
    },
    **{
        prefix + sign: Measure(Fraction(size), money=1, currency=currency)
        for sign, currency in _CURRENCIES.items()
        for prefix, size in (("", 1), ("k", 1000), ("m", 10**6))
    },
    **dict.fromkeys(("ct", "cent", "cents", "¢", "pence"), Measure(Fraction(1, 100), money=1)),
    **dict.fromkeys(("%", "percent", "pct"), Measure(Fraction(1, 100))),
    **dict.fromkeys(("pu", "share", "fraction", "ratio", "start", "stop", "startup"), Measure()),
    **dict.fromkeys(("°", "deg", "degree", "degrees"), Measure(angle=1)),
    **dict.fromkeys(("rad", "radians"), Measure(Fraction(180 / np.pi), angle=1)),
}
_ATOM = re.compile(
    rf"[\s()*·.-]*({'|'.join(map(re.escape, sorted(_ATOMS, key=len, reverse=True)))})(\^?2)?[\s().]*"
)
# Not ours, but plainly a unit or a scale: such a word in a header must not be passed over.
FOREIGN = re.compile(
    r"ohm|[ωΩ]|btu|therm|\b[kmgtp]j\b|\bhp\b|\bk[va]\b|var\b|°|thousand|million|(?<!\d)000|10\^|\b1e\d"
    r"|(\b|\d)x ?\d|[$€£%]|\b[kmgt]wh?\b",
    re.IGNORECASE,
)


@lru_cache(maxsize=4096)
def parse_measure(text: str) -> Measure | None:
    """None unless all of the text is a unit."""
    text = unicodedata.normalize("NFKC", text).lower().replace("_", " ").strip()
    text = re.sub(r"per[ -]unit|p\.u\.?", "pu", text).replace("per cent", "%")
    above, *below = re.split(r"/|\bper\b", text) if len(text) < 40 else [""]
    if below and above in ("c", "p"):
        above = "ct"
    measure = Measure()
    for part, sign in [*([] if below and above == "1" else [(above, 1)]), *((part, -1) for part in below)]:
        position = 0
        while position == 0 or position < len(part):
            if not (atom := _ATOM.match(part, position)):
                return None
            measure, position = measure.times(_ATOMS[atom[1]], sign * (2 if atom[2] else 1)), atom.end()
    return measure if abs(measure.time) <= 1 and measure.power < 2 else None


def currency_of(label: str) -> str:
    """One spelling for a currency that has several."""
    return _CURRENCIES.get(label.lower(), label)


def factor_for(measure: Measure, key: Key) -> Fraction | None:
    """What a number in this measure is multiplied by to be in the unit of the key; None if it cannot be."""
    wanted = parse_measure(key.unit) or Measure()
    if wanted.power == -2 or key.unit == "1/h":  # the hour of $/MW^2 h and of %/h goes without saying
        measure = measure._replace(time=measure.time or wanted.time)
    if key.unit in ("$/MWh", "$/h") and measure.dimension == (0, 0, 1, 0) and measure.factor == 1:
        return measure.factor  # "Price ($)" names the currency
    if key.name == "load_scale" and measure.dimension == (1, 0, 0, 0):  # the load itself, times a demand of 1
        return measure.factor
    return measure.factor / wanted.factor if measure.dimension == wanted.dimension else None


def is_energy_for_power(measure: Measure, key: Key) -> bool:
    return measure.dimension == (1, 1, 0, 0) and key.unit == "MW"


def scaled(values: Floats, factor: Fraction) -> Floats:
    """Moving the decimal point leaves no binary dust: 1.1 GW is 1100 MW exactly."""
    if factor == 1:
        return values
    with np.errstate(all="ignore"):
        product = values * float(factor.numerator) / float(factor.denominator)
        if str(factor.numerator * factor.denominator).rstrip("0") != "1":
            return product
        shift = 10.0 ** (14 - np.floor(np.log10(np.abs(product))))
        return np.where((shift >= 1) & (shift <= 1e22), np.rint(product * shift) / shift, product)
