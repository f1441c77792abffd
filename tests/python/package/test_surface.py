"""Every name, parameter, default and flag of a release is still there."""

import json

import pytest

from support import SAVED
from surface import command_surface, python_surface

SURFACE = {
    (release, name): entry
    for release in ("release-1", "release-2")
    for name, entry in json.loads((SAVED / release / "surface.json").read_text()).items()
}


def assert_takes_the_same_calls(old, new):
    def positional(parameters):
        return [x for x in parameters if x[1] == "POSITIONAL_OR_KEYWORD"]

    assert [x for x in old if x not in new] == []
    assert positional(new)[: len(positional(old))] == positional(old)
    assert [x for x in new if x not in old and x[2] == "required" and "VAR" not in x[1]] == []


@pytest.mark.parametrize(("release", "name"), [x for x in SURFACE if " " not in x[1]])
def test_names_parameters_and_defaults(release, name):
    old, new = SURFACE[release, name], python_surface()[name]
    if isinstance(old, list):
        assert_takes_the_same_calls(old, new)
    else:
        assert new == old


@pytest.mark.parametrize(("release", "flag"), [x for x in SURFACE if " " in x[1]])
def test_flags(release, flag):
    old, new = dict(SURFACE[release, flag]), command_surface()[flag]
    old_choices, new_choices = old.pop("choices"), new.pop("choices")
    assert new == old
    assert new_choices is None or (old_choices and set(old_choices) <= set(new_choices))
