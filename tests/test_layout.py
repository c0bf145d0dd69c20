"""The rules of docs/architecture.md that import-linter cannot check."""

import ast

import pytest

from expected import ROOT

PACKAGES = {"binomci": ROOT / "lookup", "binomci_generator": ROOT / "generator"}
SOURCES = [file for name, root in PACKAGES.items() for file in sorted((root / name).rglob("*.py"))]
# These offer names that they do not define: the public packages, the modules that add typed
# overloads, and the one that gathers SciPy's special functions.
NAMESPACES = {
    *("binomci", "binomci.evaluation", "binomci.plot", "binomci_generator"),
    *("binomci._entry_points", "binomci.evaluation._typed"),
    "binomci.solvers._numerics._special",
}


def imports(file):
    """Yield the module and the name of everything that a file imports from the two packages."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] in PACKAGES:
            yield from ((node.module, alias.name) for alias in node.names)


def file_of(module):
    path = PACKAGES[module.split(".")[0]].joinpath(*module.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


@pytest.mark.parametrize("package", PACKAGES)
def test_each_name_is_imported_from_the_module_that_defines_it(package):
    borrowed = {file: {name for _, name in imports(file)} for file in SOURCES}
    second_hand = [
        (file.name, module, name)
        for file in SOURCES
        if file.is_relative_to(PACKAGES[package])
        for module, name in imports(file)
        if module not in NAMESPACES and name in borrowed[file_of(module)]
    ]
    assert second_hand == []


@pytest.mark.parametrize("package", PACKAGES)
def test_each_folder_of_tests_has_the_name_of_a_folder_of_source(package):
    source, tests = PACKAGES[package] / package, ROOT / "tests" / PACKAGES[package].name
    folders = {
        tuple(part.removeprefix("_") for part in file.parent.relative_to(source).parts)
        for file in source.rglob("*.py")
    }
    assert {file.parent.relative_to(tests).parts for file in tests.rglob("*.py")} <= folders
