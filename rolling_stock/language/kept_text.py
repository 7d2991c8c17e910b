"""A message as JSON, so that the store can keep it and a later report say it in any language."""

import json
from datetime import date, datetime
from typing import Any

from rolling_stock.language.doors import by_door
from rolling_stock.language.text import ByDoor, Message, Name, Text


def to_json(text: Text) -> str:
    return json.dumps(text, default=_packed, ensure_ascii=False)


def from_json(kept: str) -> Text:
    text: Text = _unpacked(json.loads(kept))
    return text


def _packed(value: object) -> object:
    if isinstance(value, Message):
        other = {"plain": value.plain, "fix": value.fix} if isinstance(value, ByDoor) else {}
        return {"template": value.template, "values": dict(value.values), "plural": value.plural, **other}
    if isinstance(value, Name):
        return {"name": value.default, "by_language": dict(value.by_language)}
    if isinstance(value, date):
        return {"moment" if isinstance(value, datetime) else "day": value.isoformat()}
    return str(value)


def _unpacked(value: Any) -> Any:
    match value:
        case {"plain": plain, "fix": fix, **terminal}:
            return by_door(_unpacked(terminal), _unpacked(plain), fix)
        case {"template": template, "values": values, "plural": plural}:
            return Message(template, {name: _unpacked(one) for name, one in values.items()}, plural)
        case {"name": default, "by_language": names}:
            return Name(default, names)
        case {"moment": moment}:
            return datetime.fromisoformat(moment)
        case {"day": day}:
            return date.fromisoformat(day)
        case list():
            return [_unpacked(one) for one in value]
    return value
