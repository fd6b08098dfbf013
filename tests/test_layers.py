"""import-linter cannot read Cython, so this holds the compiled modules to the same layers."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
IMPORT = re.compile(r"^\s*(?:from|import|cimport)\s+(safemip\.\w+|highspy)", re.MULTILINE)


def test_compiled_modules_import_only_from_their_own_package_and_the_layers_below():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]
    layers = contracts["contracts"][0]["layers"]
    depth = {name: k for k, layer in enumerate(layers) for name in layer.split(" | ")}
    sources = [*ROOT.glob("safemip/**/*.pyx"), *ROOT.glob("safemip/**/*.pxd")]
    assert len(sources) > 50
    for source in sources:
        package = source.relative_to(ROOT).parts[1]
        assert package != "verify", source
        for module in IMPORT.findall(source.read_text(encoding="utf-8")):
            imported = module.removeprefix("safemip.")
            assert imported == package or depth.get(imported, -1) > depth[package], (source, module)
