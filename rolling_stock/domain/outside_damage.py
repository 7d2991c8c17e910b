"""Damage that came from outside, and so says nothing of how well a component lasts."""

# Patterns for lower-case text, in the syntax that Python and DuckDB share.
_WORD = r"(?:^|[^a-zа-яіїєґё])"
IN_ANY_TEXT = (
    r"обстр[іе]л|бойов\S* д|боев\S* д|воєнн|военн\S* д|військов\S* (?:д|агрес)|вандал|крадіж|розкрад|розоблад|"
    r"хищени|разоборуд|диверс|стихійн\S* лих|стихийн\S* бедств|shelling|vandal|theft|sabotage|collision|"
    rf"{_WORD}(?:дтп|бпла|шахед|ракетн|кража|краж[иеу]|war damage|stolen)"
)
IN_A_CAUSE = (
    rf"{IN_ANY_TEXT}|сторонн\S* (?:ос|лиц|втруч|вмеш|предм)|посторонн|трет\S* (?:ос|лиц|сторон)|форс.?мажор|"
    r"(?:зовнішн|внешн)(?:\S{0,3}$|\S* (?:пошк|повр|впли|возд|чинн|факт|прич))|"
    r"зіткнен|столкнов|наїзд|наезд|стихі[яй]|стихи[яй]|third.?part|force.?majeure|"
    rf"{_WORD}(?:війн[аиу]|войн[аыу]|аварія|авария|war|accident|outside|external)(?:$|[^a-zа-яіїєґё])"
)
"""A cause or a responsible party is a short label, in which vaguer words are safe."""
