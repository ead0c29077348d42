import math
import random

import numpy as np
import pybamm
import pytest

from pybamm_nimh.parameters._expression import Expression
from pybamm_nimh.parameters._saving import _entry

NAME = "Positive electrode OCP [V]"


def random_expression(rng, x, depth):
    """A formula, and its value worked out alongside."""
    if depth == 0:
        number = round(rng.uniform(0.1, 3), 3)
        return rng.choice([("x", x), (repr(number), number)])
    (a, u), (b, v) = (random_expression(rng, x, rng.randrange(depth)) for _ in range(2))
    return rng.choice(
        [
            (f"({a} + {b})", u + v),
            (f"({a} - {b})", u - v),
            (f"({a} * {b})", u * v),
            (f"({a} / (1 + abs({b})))", u / (1 + abs(v))),
            (f"(-({a})**2)", -(u**2)),
            (f"exp(tanh({a}))", math.exp(math.tanh(u))),
            (f"log(1 + sqrt(abs({a})))", math.log(1 + math.sqrt(abs(u)))),
            (f"max({a}, min({b}, 1))", max(u, min(v, 1))),
        ]
    )


@pytest.mark.parametrize("seed", range(3))
def test_numbers_symbols_and_rewritten_text_all_give_the_value(seed):
    rng = random.Random(seed)
    for _ in range(60):
        x = rng.random()
        text, expected = random_expression(rng, x, 5)
        law = Expression(text, ("x",))
        symbolic = pybamm.convert_to_symbol(law(pybamm.InputParameter("x")))
        rewritten = Expression(
            _entry(NAME, lambda sto, law=law: law(sto))["value"], ("sto",)
        )
        found = [law(x), symbolic.evaluate(inputs={"x": x}), rewritten(x)]
        assert [np.asarray(f).item() for f in found] == pytest.approx(
            [expected] * 3, rel=1e-9, abs=1e-12
        )


def test_noise_is_refused_or_is_arithmetic():
    rng = random.Random(0)
    pieces = [
        *"x1209.+-*/()[]{},:'\"_ \\\n",
        "**",
        "exp",
        "lambda",
        "import",
        "e9",
        "\0",
        "if",
    ]
    accepted = 0
    for _ in range(5000):
        try:
            law = Expression("".join(rng.choices(pieces, k=rng.randint(1, 8))), ("x",))
        except ValueError:
            continue
        with np.errstate(all="ignore"):
            assert isinstance(law(0.5), float)
        accepted += 1
    assert 50 < accepted < 2500


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os')", "unknown name"),
        ("x.real", "may hold only"),
        ("(lambda: 1)()", "may hold only"),
        ("'a' * 9", "may hold only"),
        ("True", "may hold only"),
        ("x^2", r"write a power as \*\*"),
        ("9**9**9**9", "exponent"),
        ("x**(10 * 100)", "exponent"),
        ("1e999", "beyond"),
        ("exp(x, x)", "takes 1"),
        ("-" * 100 + "x", "nested"),
        ("(" * 1000 + "x" + ")" * 1000, "not an arithmetic"),
        ("x+" * 3000 + "x", "longer than"),
    ],
    ids=range(13),
)
def test_anything_but_bounded_arithmetic_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        Expression(text, ("x",))
