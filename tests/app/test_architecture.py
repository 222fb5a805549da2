import ast

import pytest

import model
from tests.harness import ROOT

FORBIDDEN = {
    "model": {"layouts", "callbacks", "app", "dash", "plotly", "flask", "htpy"},
    "layouts": {"callbacks", "app", "flask"},
    "callbacks": {"app"},
}


@pytest.mark.parametrize("package", FORBIDDEN)
def test_imports_run_one_way(package):
    imported = set()
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.split(".")[0])
    assert "numpy" in imported
    assert not imported & FORBIDDEN[package]


def test_the_public_names():
    assert set(model.__all__) == {"Parameters", "steady_state", "read_trials", "fit_response"}
