"""Finding the component in the words of rows that name none."""

import re
from collections.abc import Sequence

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.identity.component_phrases import (
    Phrase,
    keyword_phrases,
    plain_words,
    series_phrases,
)
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.doors import for_commands
from rolling_stock.language.sql_text import commonest_words, literal
from rolling_stock.language.text import tr


def find_components(stage: Stage, parsed: str, layout: Layout, catalog: Catalog) -> None:
    """Fills in `component` where `words` fit exactly one. The user's keywords go before a series' names."""
    unnamed = "component IS NULL AND words IS NOT NULL AND fault IS NULL AND cancelled IS NOT TRUE"
    failures = f"{parsed} WHERE {unnamed} AND kind_class = 'unplanned'"
    if not stage.value(f"SELECT true FROM {parsed} WHERE {unnamed} LIMIT 1"):
        return
    before = stage.value(f"SELECT count(*) FROM {failures}")
    keywords = list(keyword_phrases(layout.keywords))
    decided = _apply(stage, parsed, unnamed, keywords, {})
    for name in stage.distinct("kinds_of", f"{parsed} WHERE {unnamed}"):
        # With no known series, any series' names will do, unless the user has named the components.
        series = [catalog[name]] if name else [] if keywords else list(catalog.values())
        labels = {
            key: part.labels.get("uk", key)
            for one in reversed(series)
            for key, part in one.components.items()
        }
        rows = f"{unnamed} AND kinds_of = {literal(name)} AND words NOT IN ({decided})"
        _apply(stage, parsed, rows, list(series_phrases(series)), labels)
    left = stage.value(f"SELECT count(*) FROM {failures}")
    if before and (
        left < before or keywords or stage.value(f"SELECT true FROM {failures} AND fault_text IS NOT NULL")
    ):
        stage.notes.append(
            tr(
                "{file}: the component was found in the words of {found:,d} of {total:,d} failures ({share:.0%}).",
                file=stage.file,
                found=before - left,
                total=before,
                share=1 - left / before,
            )
        )
        if words := [word for (word,) in stage.rows(commonest_words("words", failures))]:
            found = tr("{file}: the commonest words in the rest: {words}.", file=stage.file, words=words)
            remedy = tr("Give them a component under [keywords] in a mapping file (--mapping).")
            stage.notes.append(for_commands(found, remedy))


def _apply(stage: Stage, parsed: str, rows: str, phrases: Sequence[Phrase], ukrainian: dict[str, str]) -> str:
    """Gives SQL for the texts that fit any phrase."""
    if not phrases:
        return "SELECT '' WHERE false"
    # The longest phrase takes its words, so "diesel generator" is not also a diesel.
    phrases = sorted(dict.fromkeys(phrases), key=lambda one: -one.words)
    pattern = literal("|".join(dict.fromkeys(one.pattern for one in phrases)))
    hits = stage.table(f"""
        SELECT words AS text, unnest(regexp_extract_all({plain_words("words")}, {pattern})) AS hit
        FROM (SELECT DISTINCT words FROM {parsed} WHERE {rows})""")
    compiled = [(re.compile(one.pattern), one) for one in phrases]
    found = {
        (hit, one) for hit in stage.distinct("hit", hits) for test, one in compiled if test.fullmatch(hit)
    }
    meanings = stage.lookup(
        (
            (hit, one.component, ukrainian.get(one.component, one.component), one.is_cyrillic)
            for hit, one in found
        ),
        hit="VARCHAR",
        name="VARCHAR",
        cyrillic="VARCHAR",
        is_cyrillic="BOOLEAN",
    )
    # In an English text "by" is a word, though it looks like ВУ.
    is_english = r"regexp_matches(text, '(?i)[dfgjlnqrsuvwz]') AND NOT regexp_matches(text, '\p{Cyrillic}')"
    stage.connection.execute(f"""
        UPDATE {parsed} SET component = found FROM (
            SELECT text, if(regexp_matches(text, '\\p{{Cyrillic}}'), min(cyrillic), min(name)) AS found
            FROM {hits} JOIN {meanings} USING (hit) WHERE NOT (is_cyrillic AND {is_english})
            GROUP BY text HAVING count(DISTINCT name) = 1)
        WHERE {rows} AND words = text""")
    return f"SELECT text FROM {hits}"
