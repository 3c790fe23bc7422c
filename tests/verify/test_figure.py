import numpy as np

from marketclear.verify.figure import Figure


def test_the_carried_error_covers_rounding_and_is_not_much_larger():
    generator = np.random.default_rng(1)
    price, power = generator.uniform(-50, 500, (2, 200, 24))
    bus = generator.integers(0, 7, 200)
    exact = np.zeros((7, 24))
    np.add.at(exact, bus, np.maximum(price * power * 0.25 - 3 * power, 0))

    price, power = Figure.from_cells(price), Figure.from_cells(power)
    figure = (price * power * 0.25 - 3 * power).positive_part().sum_by(bus, 7)

    assert (figure.value != exact).all()
    assert (figure - exact).is_zero().all()
    assert (figure.error < 1e-7 * exact).all()
