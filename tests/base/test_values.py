import json
import pickle

import pytest

import ppwidgets as ppw
from ppwidgets._base.values import concrete_subclasses, from_data, to_code, to_data

CLASSES = concrete_subclasses(ppw.Summary) + concrete_subclasses(ppw.Model)


@pytest.mark.parametrize("cls", [c for c in CLASSES if c.__module__.startswith("ppwidgets.")])
def test_every_summary_and_model_survives_code_json_and_pickle(cls):
    value = cls.suggested(ppw.datasets.load("amacrine"))
    assert eval(to_code(value, "ppw."), {"ppw": ppw}) == value
    assert from_data(json.loads(json.dumps(to_data(value), allow_nan=False))) == value
    assert pickle.loads(pickle.dumps(value)) == value


def test_text_stays_text_in_code():
    summary = ppw.CrossK("a'), print(1) #\n", '"""', by="<b>")
    assert eval(to_code(summary, "ppw."), {"ppw": ppw}) == summary


def test_users_functions_are_not_passed_off_as_code_or_data():
    for write in (to_code, to_data):
        with pytest.raises(ppw.InputError, match="your own Python code"):
            write(ppw.InhomogeneousK(lambda x, y: x))


@pytest.mark.parametrize(
    "data",
    [{"class": "print", "arguments": {}}, {"class": "K", "arguments": {"r": 1}}, {"class": "K"}],
)
def test_data_builds_only_our_values(data):
    with pytest.raises(ppw.InputError):
        from_data(data)
