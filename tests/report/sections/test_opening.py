from rolling_stock.analysis.diagnosis.month_events import top_faults
from rolling_stock.report.sections.opening import events_finding
from support.analysis_builder import analyse


def repair(unit, day, hours, **more):
    start = f"2025-03-{day:02d}"
    return {"unit": unit, "start": f"{start} 00:00", "finish": f"{start} {hours:02d}:00", **more}


def told(rows):
    analysis = analyse("2025-03", rows)
    return " ".join(str(one.text) for one in events_finding(analysis, top_faults(analysis)))


def test_the_months_own_events_are_told():
    rows = [repair("7", day, 2, cost=10) for day in (1, 5, 9, 13)]
    rows += [repair("8", 2, 20, cost=150, component="axle"), repair("9", 3, 1, cost=10)]
    said = told([*rows, {"unit": "5", "start": "2025-03-31 20:00", "finish": "2025-04-02 00:00"}])
    assert "stays: 8 (axle), 20 h; 5, 4.0 h; 7, 2.0 h." in said
    assert "One repair, 8 (axle), is 75\xa0% of the cost" in said
    assert "again and again: 7, 4 failures." in said and "at the month's end: 5." in said


def test_an_even_month_has_only_its_longest_stays():
    said = told([repair(str(unit), unit, 2, cost=10) for unit in range(1, 6)])
    assert said.count(":") == 1 and "cost" not in said and "failed" not in said


def test_like_spellings_are_one_fault_and_another_number_is_not():
    texts = [
        "Oil leak",
        "Oil leak",
        "leak, OIL",
        "Motor 1 flashover",
        "Motor 1 flashovre",
        "Motor 2 flashover",
    ]
    rows = [repair(str(at % 2), at + 1, 2, fault_text=text) for at, text in enumerate(texts)]
    found = top_faults(analyse("2025-03", rows))
    assert found[["fault", "failures", "units", "hours"]].to_numpy().tolist() == [
        ["Oil leak", 3, 2, 6],
        ["Motor 1 flashover", 2, 2, 4],
        ["Motor 2 flashover", 1, 1, 2],
    ]
    assert found["cost"].isna().all()
