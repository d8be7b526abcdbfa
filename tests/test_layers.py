"""The shape of the package: imports point one way, and the public names are few."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import sage_hts

PACKAGE = Path(sage_hts.__file__).parent
LAYERS = """__main__ cli __init__ api ring integers writing behaviour equations series evaluation
summation parsing functions tails analysis solving holonomic terms constants storage syntax
remarks progress limits errors aliases""".split()
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path
    for path in PACKAGE.rglob("*.py")
}


def imports(path):
    """Yield our modules that a file imports, also inside functions and for types alone."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        names = []
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "relative imports would escape this test"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = [prefix + alias.name for alias in node.names]
        elif isinstance(node, ast.Call) and "import_module" in ast.dump(node.func):
            names = [arg.value for arg in node.args if isinstance(arg, ast.Constant)]
        for package, *parts in (name.split(".") for name in names):
            if package == "sage_hts":
                options = (parts, [*parts, "__init__"], parts[:-1], [*parts[:-1], "__init__"])
                yield next(name for name in map(".".join, options) if name in MODULES)


GRAPH = {name: set(imports(path)) for name, path in MODULES.items()}


def depth(module):
    return LAYERS.index(module.split(".")[0])


def test_imports_point_down():
    assert not [(a, b) for a in GRAPH for b in GRAPH[a] if depth(b) < depth(a)]


def test_no_import_cycle():
    assert len([*TopologicalSorter(GRAPH).static_order()]) == len(MODULES)


def test_no_folder_has_over_a_quarter_of_the_source():
    sizes = Counter()
    for name, path in MODULES.items():
        sizes[depth(name)] += path.read_text("utf-8").count("\n")
    assert 4 * max(sizes.values()) <= sizes.total()


def test_the_public_names():
    assert sorted(sage_hts.__all__) == sorted(
        """hts re_to_hts holonomic_re mfold_hyper hts_solutions gf_to_hts guess_hts Recurrence
        IndicatorSequences indicator chi HypergeometricTypeSequences interlace HTSError
        NotHypergeometricTypeError UnsupportedInputError InvalidInputError LimitExceededError
        NoClosedFormError NoFormulaFoundError closed_form DivergenceError decide
        zeilberger fps sequence HolonomicSequences guess_sequence asymptotics""".split()
    )
    assert all("sage:" in getattr(sage_hts, name).__doc__ for name in sage_hts.__all__)


def test_every_public_name_is_in_the_manual_with_an_example():
    reference = (PACKAGE.parent / "doc" / "reference.rst").read_text("utf-8")
    assert all(re.search(rf":: {name}\b", reference) for name in sage_hts.__all__)
    missing = []
    for path in re.findall(r"autoclass:: ([\w.]+)", reference):
        module, _, name = path.rpartition(".")
        for key, member in vars(getattr(import_module(module or "sage_hts"), name)).items():
            if key[0].islower() and "sage:" not in (member.__doc__ or ""):
                missing.append(f"{name}.{key}")
    assert not missing
