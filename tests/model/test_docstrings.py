"""The public names explain themselves, and their examples run."""

import doctest
import inspect
import re
import subprocess
import tomllib

import pytest

import model
from tests.harness import COMMAND, ROOT

PUBLIC = {name: getattr(model, name) for name in model.__all__}
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]
CLASSES = [name for name, value in PUBLIC.items() if inspect.isclass(value)]


def section(value, title):
    found = re.search(
        rf"^{title}\n-+\n(.*?)(?=^\w[\w ]*\n-+$|\Z)", inspect.getdoc(value), re.M | re.S
    )
    return found[1] if found else ""


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_each_parameter_and_its_result(name):
    function = PUBLIC[name]
    described = re.findall(r"^(\w[\w, ]*?) :", section(function, "Parameters"), re.M)
    assert set(", ".join(described).split(", ")) == set(inspect.signature(function).parameters)
    assert section(function, "Returns")
    assert f"{name}(" in section(function, "Examples")


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_describes_what_it_holds(name):
    assert section(PUBLIC[name], "Attributes") or section(PUBLIC[name], "Parameters")


@pytest.mark.parametrize("name", FUNCTIONS + CLASSES)
def test_the_examples_give_what_they_show(name):
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder().find(PUBLIC[name], globs={}):
        runner.run(example)
    assert runner.failures == 0
    assert runner.tries > 0 or name in CLASSES


def test_there_is_one_version_number():
    assert "version" not in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    printed = subprocess.run([*COMMAND, "--version"], capture_output=True, text=True, check=True)
    assert printed.stdout == f"fr-explorer {model.__version__}\n"
