import random

from safemip.formats.name_index import NameIndex


def test_names_are_numbered_as_a_dict_would():
    rng, index, expected = random.Random(0), NameIndex(), {}
    for _ in range(5000):
        name = "".join(
            rng.choices("ab1_é\N{GREEK SMALL LETTER ALPHA}\N{ROCKET}", k=rng.randint(0, 4))
        )
        assert (name in index) == (name in expected)
        assert index[name] == expected.setdefault(name, len(expected))
    assert list(index) == list(expected) and len(index) == len(expected)
