import pytest
from support import CASES

from pm_reliability import InputError, load_model
from pm_reliability.model.roles import own_alternatives, role_assignments, set_name, switches_called

PATROL = load_model(CASES / "patrol.yaml")


def test_each_way_to_cast_different_platforms_is_an_instance():
    found = role_assignments(PATROL, PATROL.alternatives["cover"], list(PATROL.platforms))
    assert ["".join(cast) for cast in found] == ["ab", "ac", "ba", "bc", "ca", "cb"]
    assert [switch.name for switch in own_alternatives(PATROL, "b").values()] == ["home(b)"]


@pytest.mark.parametrize("typed", ["home(a)+cover(b,c)", " cover( b, c )  +  home (a) "])
def test_a_set_is_named_in_the_order_of_the_model(typed):
    assert set_name(switches_called(PATROL, typed)) == "cover(b,c) + home(a)"


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("cover", r"as in cover\(a,b\)"),
        ("cover(a,a)", "a different platform in each role"),
        ("home(d)", "a different platform in each role"),
        ("hoem(a)", "did you mean 'home'"),
        ("all_home(a)", "has no roles"),
        ("home(a) + all_home", "gives a two plans"),
        ("home(a) +", "alternative"),
    ],
)
def test_a_bad_name_is_explained(typed, cause):
    with pytest.raises(InputError, match=cause):
        switches_called(PATROL, typed)
