import pybamm
import pytest

from pybamm_nimh import NiMHModel


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"thermel": "lumped"}, 'Did you mean "thermal"'),
        ({"thermal": "lump"}, 'one of "isothermal", "lumped"'),
        ({"oxygen": True}, 'one of "true", "false"'),
        ({"particle": "sextic"}, 'Did you mean "sextic profile"'),
        ({"particle": "phase boundary"}, "hydride alone"),
        ({"particle": ("uniform profile",)}, "pair"),
        ("lumped", "dictionary"),
    ],
)
def test_a_wrong_option_is_named_with_what_is_allowed(options, message):
    with pytest.raises(pybamm.OptionError, match=message):
        NiMHModel(options)


def test_a_models_options_make_the_same_model():
    model = NiMHModel({"particle": ["phase boundary", "uniform profile"]}, build=False)
    assert NiMHModel(model.options, build=False).options == model.options
