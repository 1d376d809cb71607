import pytest

import ppwidgets as ppw
from ppwidgets._base.values import from_data, to_code, to_data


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
