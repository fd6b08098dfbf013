import json

import pytest

from safemip.cli.output import show_json


@pytest.mark.parametrize("size", [0, 1, 100, 101, 200, 345])
def test_json_is_the_same_however_many_pieces_it_is_printed_in(capsys, size):
    vector = {f'x"{k}\x1b\N{GREEK SMALL LETTER PI}': f"{k}/7" for k in range(size)}
    for report in ({}, {"a": vector}, {"n": None, "a": vector, "b": vector, "c": [1.5, {}]}):
        show_json(report)
        assert capsys.readouterr().out == json.dumps(report) + "\n"
