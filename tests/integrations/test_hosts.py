import pytest

from safemip.integrations.hosts import importing


def test_a_missing_host_names_its_extra():
    with pytest.raises(ImportError, match=r"safemip\[absent_host\]"), importing("absent_host"):
        __import__("absent_host.part")


def test_another_missing_module_is_not_blamed_on_the_host():
    with pytest.raises(ImportError, match="No module named 'absent_part'"), importing("pulp"):
        __import__("absent_part")
