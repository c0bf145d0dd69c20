"""The rules of docs/architecture.md that import-linter cannot check."""

import ast
import re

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


def listed_folders():
    """Return the folders in the tree of the architecture page, which indents each level by 4."""
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    path, folders = [], []
    for indent, name in re.findall(r"^( *)(\S+)/", page.split("```")[1], re.MULTILINE):
        path[len(indent) // 4 :] = [name]
        folders.append(ROOT.joinpath(*path))
    return folders


def test_the_architecture_page_lists_the_folders_that_exist():
    listed = listed_folders()
    assert [folder for folder in listed if not folder.is_dir()] == []
    # Where it lists one subfolder of a folder, it lists them all.
    opened = {folder.parent for folder in listed}
    assert {file.parent for file in SOURCES if file.parent.parent in opened} <= set(listed)


def test_the_architecture_page_names_only_files_that_exist():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    named = set(re.findall(r"`(\w+\.py)`", page)) - {"_floats.py", "_arrays.py"}
    assert "_driver.py" in named
    assert named <= {file.name for file in SOURCES}
