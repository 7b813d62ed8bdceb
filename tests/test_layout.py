"""The tree keeps to doc/architecture.md, and the manual's links lead somewhere."""

import re

from harness import ROOT

LAYERS = re.findall(
    r"^\| `([a-z]+)` \|", (ROOT / "doc" / "architecture.md").read_text(), re.MULTILINE
)


def sources_in(*folders):
    return [
        path for folder in folders for path in folder.rglob("*") if path.suffix in (".h", ".cc")
    ]


def test_folders_include_only_from_above():
    assert {path.name for path in (ROOT / "source").iterdir() if path.is_dir()} == set(LAYERS)
    assert {path.name for path in (ROOT / "include" / "kerf").iterdir()} <= set(LAYERS)
    for depth, layer in enumerate(LAYERS):
        for path in sources_in(ROOT / "include" / "kerf" / layer, ROOT / "source" / layer):
            included = set(re.findall(r'#include (?:<kerf/|")(\w+)/', path.read_text()))
            assert included <= set(LAYERS[: depth + 1]), path


def test_plugins_leave_the_mesh_mpi_and_solvers_to_the_core():
    sources = sources_in(ROOT / "plugins", ROOT / "tutorial")
    assert len(sources) >= 8
    for path in sources:
        forbidden = (
            r"MPI_|parallel::|n_cells\(|n_owned_cells\(|<kerf/(system|solver|results|driver)/"
        )
        assert not re.search(forbidden, path.read_text()), path


def test_links_lead_to_files():
    pages = [ROOT / "README.md", *ROOT.glob("doc/*.md"), *ROOT.glob("plugins/*/*.md")]
    broken = [
        f"{page}: {target}"
        for page in pages
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
        if not (page.parent / target).exists()
    ]
    assert not broken
