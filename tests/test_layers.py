"""The layout: layers for Python and Cython alike, and what each folder may be wrong about."""

import ast
import os
import re
import subprocess
import sys
import tomllib
from collections import defaultdict
from pathlib import Path

import pytest

from tests.requirements import optional

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "safemip"
FOLDERS = sorted(path.parent for path in PACKAGE.rglob("__init__.py"))
SOURCES = sorted(path for path in PACKAGE.rglob("*.p*") if path.suffix in (".py", ".pyx", ".pxd"))
IMPORT = re.compile(r"^ *(?:from ([\w.]+) c?import (\([^)]*\)|.*)|c?import ([\w.]+))", re.MULTILINE)
PROSE = re.compile(r'""".*?"""|#[^\n]*', re.DOTALL)
MUST_BE_RIGHT, MAY_BE_WRONG = "Must be right.", "May be wrong."
# What would get past a view: a private field, or a cast.
TRESPASSES = {
    "a private field": r"(?<!\bself)\._[a-z]",
    "a cast to a class": r"<[A-Z]\w+\??>",
    "a cast that drops const": r"<(?!const)\w+\s*\*>\s*(?!allocate|resize|<|\s)\w+\.",
}


def verdict(folder):
    docstring = ast.get_docstring(ast.parse((folder / "__init__.py").read_text(encoding="utf-8")))
    return docstring.splitlines()[-1]


def dotted(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


def lint_imports(folder, added=None):
    """Run the contracts on a copy in which each module is a Python file of its imports alone."""
    optional("importlinter")
    for source in SOURCES:
        text = source.read_text(encoding="utf-8") + (added or {}).get(source.name, "")
        lines = [
            f"import {plain}" if plain else f"from {module} import {names}"
            for module, names, plain in IMPORT.findall(PROSE.sub("", text))
        ]
        copy = (folder / source.relative_to(ROOT)).with_suffix(".py")
        copy.parent.mkdir(parents=True, exist_ok=True)
        with copy.open("a") as file:
            print(*lines, sep="\n", file=file)
    program = "from importlinter.cli import lint_imports_command as lint; lint()"
    options = ["--no-cache", "--config", ROOT / "pyproject.toml"]
    return subprocess.run(
        [sys.executable, "-c", program, *options],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder), "COLUMNS": "200"},
        capture_output=True,
        text=True,
        check=False,
    )


def test_the_contracts_hold_for_compiled_modules_too(tmp_path):
    run = lint_imports(tmp_path)
    assert run.returncode == 0, run.stdout + run.stderr


@pytest.mark.parametrize(
    ("file", "module"),
    [
        ("diver.pyx", "search.propagation.domain"),
        ("diving.py", "search.bounding.node_prover"),
        ("vertex.pxd", "bounds.rows"),
        ("reliability.pyx", "search.tree.search_tree"),
        ("scout.pyx", "search.presolve.matrix"),
        ("domain.pyx", "search.bounding.relaxation"),
        ("safe_bound.pyx", "oracle.simplex"),
    ],
)
def test_the_contracts_catch_a_forbidden_import(file, module, tmp_path):
    run = lint_imports(tmp_path, {file: f"\nfrom safemip.{module} cimport Name\n"})
    assert run.returncode == 1
    assert f"{Path(file).stem} -> safemip.{module}" in run.stdout


def test_every_folder_says_whether_it_must_be_right_as_the_manual_does():
    manual = (ROOT / "docs" / "soundness.md").read_text(encoding="utf-8")
    listed = {
        PACKAGE / folder: MUST_BE_RIGHT if answer == "yes" else MAY_BE_WRONG
        for folders, answer in re.findall(r"(?m)^\| (`.*?) \| (yes|no) \|", manual)
        for folder in re.findall(r"`([\w/.]+)/`", folders)
    }
    assert listed == {folder: verdict(folder) for folder in FOLDERS}
    assert {source.parent for source in SOURCES} == set(FOLDERS)


def test_the_contract_on_trust_covers_every_folder_that_may_be_wrong():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]
    [contract] = [c for c in contracts["contracts"] if "may be wrong" in c["name"]]
    wrong = {f"{dotted(folder)}.*" for folder in FOLDERS if verdict(folder) == MAY_BE_WRONG}
    assert set(contract["source_modules"]) == wrong


@pytest.mark.parametrize("trespass", TRESPASSES)
def test_guessing_code_does_not_reach_behind_its_views(trespass):
    guessing = [
        source
        for source in SOURCES
        if verdict(source.parent) == MAY_BE_WRONG and source.is_relative_to(PACKAGE / "search")
    ]
    assert len(guessing) > 30
    for source in guessing:
        code = PROSE.sub("", source.read_text(encoding="utf-8"))
        assert not re.search(TRESPASSES[trespass], code), source


@pytest.mark.parametrize(
    "line",
    [
        "self.sandbox._domain.tighten(j, True, 0, -1)",
        "(<Domain>owner).pop()",
        "(<double*>box.lower)[j] = 0",
    ],
)
def test_each_kind_of_trespass_is_recognised(line):
    assert any(re.search(pattern, line) for pattern in TRESPASSES.values())


def test_the_checker_is_plain_python():
    assert {path.suffix for path in SOURCES if path.is_relative_to(PACKAGE / "verify")} == {".py"}


def test_no_folder_is_a_heap():
    for folder in FOLDERS:
        assert len({path.stem for path in SOURCES if path.parent == folder}) <= 20, folder


def test_no_two_modules_share_a_name_for_different_things():
    homes = defaultdict(set)
    for path in [*SOURCES, *FOLDERS]:
        # A subcommand's module has the command's name.
        if path.stem != "__init__" and path.parent.name != "commands":
            homes[path.stem].add(path.parent.name)
    assert {name: folders for name, folders in homes.items() if len(folders) > 1} == {
        "report": {"analysis", "audit", "diagnosis"},  # the result as callers get it
        "wording": {"analysis", "audit", "diagnosis"},  # the same in words
        "model": {"safemip", "api"},  # the second has the public class of the first
        "budget": {"runtime", "model"},  # released names
        "conic": {"safemip", "verify"},  # the second checks the bounds of the first
        "float_lp": {"bounds", "oracle"},
    }


def test_cython_directives_stand_only_in_the_build():
    assert not [path for path in SOURCES if "# cython:" in path.read_text(encoding="utf-8")]
