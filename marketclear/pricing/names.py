"""The names of the pricing rules. Free of heavy imports, so that `--help` can list them."""

from marketclear.model.errors import OptionError

UC_RULES = ("dual", "nonuniform", "average", "marginal", "relaxed", "aic", "min-uplift", "pay-as-bid")
AUCTION_RULES = (*UC_RULES, "second-price", "price-min")
ALIASES = {"convex-hull": "dual"}
OWN_SCHEDULE_RULES = ("price-min",)  # these do not price the least-cost schedule


def resolve_rule(name: str, rules: tuple[str, ...]) -> str:
    """The rule that `name` stands for, which must be one of `rules`."""
    rule = ALIASES.get(name, name)
    if rule not in rules:
        raise OptionError(f"{name!r} is not a pricing rule of this market. Choose from: {', '.join(rules)}")
    return rule
