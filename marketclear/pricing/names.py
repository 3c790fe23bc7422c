"""The names of the pricing rules. Free of heavy imports, so that `--help` can list them."""

from marketclear.model.errors import OptionError

UC_RULES = ("dual", "nonuniform", "average", "marginal", "relaxed", "aic", "min-uplift", "pay-as-bid")
AUCTION_RULES = (*UC_RULES, "second-price", "price-min")
ALIASES = {"convex-hull": "dual"}
OWN_SCHEDULE_RULES = ("price-min",)  # these do not price the least-cost schedule
# Why a rule has no meaning where buses may have prices of their own.
_NOT_NODAL = {
    "average": "it sets one price for all buses",
    "min-uplift": "it raises prices with no regard to the limits that part the buses",
    "pay-as-bid": "it sets no price at any bus",
}
NODAL_RULES = tuple(rule for rule in UC_RULES if rule not in _NOT_NODAL)


def resolve_rule(name: str, rules: tuple[str, ...]) -> str:
    """The rule that `name` stands for, which must be one of `rules`."""
    rule = ALIASES.get(name, name)
    if rule not in rules:
        raise OptionError(f"{name!r} is not a pricing rule of this market. Choose from: {', '.join(rules)}")
    return rule


def resolve_nodal_rule(name: str) -> str:
    """The same for a unit commitment on several buses."""
    if name in _NOT_NODAL:
        problem = f"the {name} rule has no meaning on a network, since {_NOT_NODAL[name]}"
        raise OptionError(f"{problem}. Choose from: {', '.join(NODAL_RULES)}")
    return resolve_rule(name, NODAL_RULES)
