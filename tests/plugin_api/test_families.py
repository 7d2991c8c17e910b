"""The built-in families, and users' files that meet them."""

import pytest

from rolling_stock.domain.kind_spellings import identify_kind
from rolling_stock.intake.identity.roster import series_hint
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.runs.scaffold import write_series
from support.simulated_depot import CATALOG

FAMILIES = "ВЛ8,ВЛ10У,ВЛ11,ВЛ80с,ЧС2,ЧС4,ЧС7,ЧС8,ДС3,2ТЭ116,ТЭП70,ТЭ33А,ТЭМ2,ТГМ4,ТГМ6,ЭР2,ЭР9М,ДР1А,пассажирский вагон"


def loaded(folder, **files):
    for name, keys in files.items():
        text = f'{keys}\nsource = "mine"\n[kinds.A]\nclass = "planned"'
        (folder / f"{name}.toml").write_text(text, encoding="utf-8")
    return load_registry([folder])


def test_each_family_is_its_own_series_with_no_figures():
    found = {CATALOG.find(text).name: CATALOG.find(text) for text in FAMILIES.split(",")}
    assert len(found) == 19
    for series in found.values():
        assert series.components and series.chain and not series.strategies
        assert all(kind.downtime_hours is None for kind in series.kinds.values())


@pytest.mark.parametrize(
    ("digits", "text", "code"),
    [(4, "ТР-1", "PR-1"), (4, "СР", "KR-1"), (4, "КР-2", "KR"), (8, "ТР-1", "TOV-1"), (8, "КР-2", "KR")],
)
def test_a_log_with_no_series_reads_as_without_the_families(digits, text, code):
    assert identify_kind(CATALOG, "", digits, text)[0] == code
    assert series_hint(CATALOG, None, "Номер вагона") == "wagon"


@pytest.mark.parametrize("keys", ['name = "VL80"', 'name = "ВЛ80"', 'name = "Mine"\naliases = ["вл-80"]'])
def test_a_users_file_takes_a_familys_place(tmp_path, keys):
    registry = loaded(tmp_path, mine=keys)
    assert not registry.failures and len(registry.catalog) == len(CATALOG)
    assert {registry.catalog.find(text).source for text in ("VL80", "ВЛ80")} == {"mine"}


def test_a_variants_file_takes_only_that_spelling(tmp_path):
    registry = loaded(tmp_path, a='name = "ВЛ80К"', b='name = "gondola"')
    names = [registry.catalog.find(text).name for text in ("ВЛ80К", "ВЛ80С", "gondola", "піввагон")]
    assert (registry.failures, names) == ([], ["ВЛ80К", "VL80", "gondola", "wagon"])


def test_two_users_files_clash_only_by_their_own_spellings(tmp_path):
    registry = loaded(tmp_path, a='name = "VL80"', b='name = "ВЛ80"', c='name = "VL80"')
    assert [failure.name for failure in registry.failures] == ["c"]
    assert registry.catalog.find("ВЛ80").name == "ВЛ80"


@pytest.mark.parametrize("include", ['["absent.toml"]', '["a.toml"]', '"a.toml"'])
def test_a_wrong_include_is_named(tmp_path, include):
    [failure] = loaded(tmp_path, a=f'name = "X9"\ninclude = {include}').failures
    assert 'a.toml, key "include"' in str(failure.message)


@pytest.mark.parametrize("name", ["ChME3", "M62", "wagon", "ER9", "coach"])
def test_a_copy_of_a_built_in_series_is_whole(tmp_path, name):
    file = write_series(name, tmp_path / "mine")
    registry = load_registry([file.parent])
    assert registry.sources["series", name] == str(file)
    apart = {"replaces", "simulation", "variants"}
    assert registry.catalog[name].model_dump(exclude=apart) == CATALOG[name].model_dump(exclude=apart)
    assert set(registry.catalog[name].spellings) == set(CATALOG[name].spellings)
