"""A program written against any release keeps working, and a sound result keeps its numbers."""

import json

import numpy as np
import pytest
from helpers import ROOT
from released import record


@pytest.fixture(params=sorted((ROOT / "tests/released").glob("*.json")), ids=lambda path: path.stem)
def release(request):
    return json.loads(request.param.read_text())


def test_names_and_arguments_remain(release):
    today = record.names()
    assert set(release["names"]) - set(today) == set()
    for name, before in release["names"].items():
        positional = [one for one in before if one[1] == "POSITIONAL_OR_KEYWORD"]
        assert today[name][: len(positional)] == positional, name
        assert [one for one in before if one not in today[name]] == [], name
        added = [one for one in today[name] if one not in before and "VAR" not in one[1]]
        assert all(default is not None for _, _, default in added), name


def test_flags_and_their_choices_remain(release):
    today = record.flags()
    for flag, choices in release["flags"].items():
        assert set(choices) <= set(today[flag]), flag


def test_json_keys_remain(release):
    assert set(release["json keys"]) - set(record.json_keys()) == set()


def test_sound_numbers_remain(release):
    today = record.numbers()
    for name, before in release["numbers"].items():
        np.testing.assert_allclose(today[name], before, rtol=1e-6, atol=1e-6, err_msg=name)
