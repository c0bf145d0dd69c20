"""The manual's examples run, and its lists are complete."""

import doctest
import inspect
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import binomci
import binomci_generator
import method_table
from expected import ROOT
from running import binomci as run
from running import contents, node

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
PUBLIC = (binomci, binomci.evaluation, binomci.plot, binomci_generator)
ENVIRONMENT = {
    **os.environ,
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
}

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def shell(command, **variables):
    if os.name != "posix":
        pytest.skip("it needs a POSIX shell")
    done = subprocess.run(
        command, shell=True, capture_output=True, text=True, env=ENVIRONMENT | variables
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def as_typed(command):
    """A line that only calls binomci needs no shell, and no new interpreter."""
    if not re.fullmatch(r'binomci [\w .,/%@"-]+', command):
        return shell(command)
    return run(*shlex.split(command)[1:]).stdout


@each_page
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in blocks(page):
        if language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert (
                not doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False).failed
            )
            names = example.globs
        elif language == "console":
            for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
                said = shell(command) if page.name == "README.md" else as_typed(command)
                assert doctest.OutputChecker().check_output(expected, said, FLAGS), said
        elif language == "js":
            assert node(text, tmp_path).splitlines() == re.findall(r"; // (.*)", text)
        elif language != "text":
            # These install, run these tests, benchmark or need SLURM; see the next tests.
            assert language == "sh"
            assert all(re.search("scripts/|pip install", line) for line in text.splitlines())


@each_page
def test_scripts_and_links_exist(page):
    text = page.read_text(encoding="utf-8")
    for script in re.findall(r"scripts/[\w.-]*\w", text):
        assert (ROOT / script).exists()
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        file = page.parent / target if target else page
        assert file.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-").rstrip("?") for heading in headings]


def test_the_readmes_first_command(tmp_path, monkeypatch):
    if not (Path(sys.prefix) / "installed-dev").exists():
        pytest.skip("this environment was not made by scripts/test")
    command = "scripts/binomci generate --out build/tables"
    assert command in (ROOT / "README.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    shell(f"{ROOT}/{command}", BINOMCI_VENV=sys.prefix)
    assert "15,450 rows" in run("verify", "build/tables").stdout


def test_the_array_script_with_slurms_variables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = f"{ROOT}/scripts/slurm-array.sbatch --out array --max-n 9"
    for task in "12":
        shell(command, SLURM_ARRAY_TASK_ID=task, SLURM_ARRAY_TASK_MIN="1", SLURM_ARRAY_TASK_MAX="2")
    assert len(contents(tmp_path / "array")) == 3
    shell(command)
    binomci_generator.generate("local", max_n=9, jobs=1)
    assert contents(tmp_path / "array") == contents(tmp_path / "local")


def test_one_task_of_an_array_can_be_submitted_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = f"{ROOT}/scripts/slurm-array.sbatch --out 'a b' --max-n 9"
    alone = {f"SLURM_ARRAY_TASK_{name}": "2" for name in ("ID", "MIN", "MAX")}
    shell(f"{command} --shards 3", **alone)
    assert [*contents(tmp_path / "a b")] == [
        *binomci_generator.generate("t", max_n=9, shard=(2, 3)).solved
    ]
    with pytest.raises(AssertionError, match="--shards K"):
        shell(command, **alone)


@pytest.mark.parametrize("module", PUBLIC[:2], ids=lambda module: module.__name__)
def test_docstring_examples(module):
    public = [getattr(module, name) for name in module.__all__]
    members = [own for value in public if inspect.isclass(value) for own in vars(value).values()]
    texts = {value.__doc__ for value in (*public, *filter(inspect.isfunction, members))}
    runner = doctest.DocTestRunner()
    for text in sorted(filter(None, texts)):
        runner.run(doctest.DocTestParser().get_doctest(text, {}, text.split("\n")[0], None, 0))
    assert runner.failures == 0
    assert runner.tries > 15


def test_the_list_of_methods_is_current():
    assert (ROOT / "docs" / "methods.md").read_text(encoding="utf-8") == method_table.page()


@pytest.mark.parametrize("module", PUBLIC, ids=lambda module: module.__name__)
def test_every_public_name_is_documented(module):
    pages = (ROOT / "docs" / name for name in ("api.md", "papers.md"))
    api = "".join(page.read_text(encoding="utf-8") for page in pages)
    for name in module.__all__:
        assert re.search(rf"`{name}[`(]", api), name
        if inspect.isroutine(value := getattr(module, name)):
            for parameter in inspect.signature(value).parameters:
                assert re.search(rf"^[ *]*(\w+, )*{parameter}(,| :|$)", value.__doc__, re.M), (
                    name,
                    parameter,
                )


@pytest.mark.parametrize("module", PUBLIC[:2], ids=lambda module: module.__name__)
def test_functions_cite_their_sources(module):
    without_a_source = {"methods", "register", "compare_differences", "explain", "sample_size"}
    for name in set(module.__all__) - without_a_source:
        if inspect.isroutine(value := getattr(module, name)):
            assert re.search(
                r"^References\n-+$.*^\.\. \[1\] ", inspect.getdoc(value), re.M | re.S
            ), name
