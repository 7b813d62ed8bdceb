"""Each release's flags, entries and parameter files still work, and give all their keys."""

import pytest

from releases import RELEASES, SMALLER, keys_of, names_of

CASES = [
    pytest.param(release, file, id=f"{release.version}/{file}")
    for release in RELEASES
    for file in release.promises["keys"]
]


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    return {release: release.unpack(tmp_path_factory.mktemp("release")) for release in RELEASES}


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.version)
def test_flags_and_entries(kerf, release):
    assert set(release.promises["names"]) - names_of(kerf) == set()


@pytest.mark.parametrize(("release", "file"), CASES)
def test_keys(kerf, sources, release, file):
    results = kerf(sources[release] / file, SMALLER.get(file)).results
    assert set(release.promises["keys"][file]) - set(keys_of(results)) == set()


@pytest.mark.slow
@pytest.mark.parametrize(("release", "file"), [case for case in CASES if case.values[1] in SMALLER])
def test_keys_at_full_size(kerf, sources, release, file):
    results = kerf(sources[release] / file, ranks=2, timeout=1100).results
    assert set(release.promises["keys"][file]) - set(keys_of(results)) == set()
