"""The words for the state of a work order. A star ends a stem."""

import re
from functools import cache, lru_cache
from typing import Literal

from rolling_stock.domain.codes import fold

Status = Literal["cancelled", "done", "in progress", "planned"]

# The first that fits wins, since SAP lists every state that an order has reached: "REL TECO DLFL".
_WORDS: dict[Status, str] = {
    "cancelled": "скасов* відмінен* відміна анульов* анулюв* відхилен* видален* сторн* помилков* дубл* отмен* "
    "аннул* отклонен* удален* ошибочн* cancel* void* rejected deleted aborted annul* duplicate storniert",
    "done": "виконано виконан* завершен* закінчен* закрит* усунен* усунут* готов* випущен* відремонт* выполнен* "
    "исполнен* окончен* закончен* закрыт* устранен* выпущен* отремонт* done complet* closed finished resolved "
    "repaired факт actual",
    "in progress": "триває виконується розпочат* відкрит* выполняется продолжается начат* открыт* open ongoing "
    "started progress underway",
    "planned": "запланов* планується запланир* планируется чернетка черновик planned scheduled draft plan",
}
# SAP's and Maximo's, which count only in a cell of nothing but codes.
_CODES: dict[Status, str] = {
    "cancelled": "CAN CANC CNCL DLFL DLT NCMP МТКУ",
    "done": "COMP CLOSE TECO CLSD CNF HISTEDIT ТЗКР ЗАКР",
    "in progress": "INPRG INPROG WIP REL PCNF ДЕБЛ",
    "planned": "WAPPR APPR WSCH SCHED CRTD",
}
_PHRASES: dict[Status, str] = {
    "in progress": "в роботі, у роботі, в ремонті, у ремонті, на ремонті, в процесі, у процесі, на виконанні, "
    "в работе, в ремонте, на ремонте, в процессе, in repair, in work, in process, не завершено, не закінчено, "
    "не закрито, не завершен, не окончен, не закрыт, not finished, not closed, частково виконано, "
    "частично выполнено, очікує запчастин, очікування запчастин, ожидание запчастей, waiting for parts",
    "planned": "план, у плані, в плані, в плане, не виконано, не виконаний, не розпочато, не выполнено, "
    "не выполнен, не начато, не начат, not done, not started, waiting approval, waiting on approval, "
    "awaiting approval, pending approval, на погодженні, на согласовании",
}
# These could as well describe a part or a document.
_WEAK = "новий, нова, нове, новый, новая, створено, создан, создано, погоджено, затверджено, согласован, "
_WEAK += "утвержден, new, created, approved, requested"
_DOUBT = (
    "не ні частково частично not no non partly partially to be awaiting pending очікує ожидает буде будет"
)


@lru_cache(maxsize=4096)
def status_of(text: str) -> Status | None:
    key = fold(re.sub(r"^[\W\d]+", "", text))
    for status, phrases in _PHRASES.items():
        if key in _keys(phrases, ","):
            return status
    words = re.findall(r"[^\W\d_]+", text[:200])
    keys = set(map(fold, words))
    if keys & _keys(_DOUBT):
        # "Not done, cancelled" still says so in a part of its own.
        parts = re.split(r"[,;:(/]| [-–—] ", text[:200])
        return "cancelled" if len(parts) > 1 and "cancelled" in map(status_of, parts) else None
    are_codes = len(words) == 1 or all(word.isupper() and len(word) <= 6 for word in words)
    stems = keys | {one[:length] + "*" for one in keys for length in range(3, len(one) + 1)}
    for status, known in _WORDS.items():
        if stems & _keys(known) or (are_codes and keys & _keys(_CODES[status])):
            return status
    return None


def may_mean_planned(text: str) -> bool:
    """In a column that is known to hold statuses."""
    return fold(text) in _keys(_WEAK, ",")


@cache
def _keys(words: str, separator: str = " ") -> frozenset[str]:
    return frozenset(fold(word) + "*" * word.endswith("*") for word in words.split(separator))
