import pytest

from rolling_stock.intake.columns.recognising import recognise
from rolling_stock.intake.columns.rules import FLEET, LOG
from rolling_stock.language.errors import InputError
from support.logs import at, column, faults, load, query, said, workbook, write

LOG_HEADERS = {
    "unit": ["№ тепловоза", "Номер лок.", "Інв. №", "Бортовий номер", "НОМЕР ВАГОНА", "Vehicle No.", "UnitID",
             "Серія та номер", "Локомотив", "Одиниця рухомого складу", "Hомер", "asset_id"],
    "series": ["Серія", "Серия локомотива", "Тип тепловоза", "Class"],
    "kind": ["Вид ремонту", "Вид ТО/ремонту", "Тип ремонта", "Вид рем.", "Repair type", "Вид робіт"],
    "start": ["Дата постановки в ремонт", "Дата і час початку", "Начало простоя", "Дата відмови", "Дата",
              "Start date", "Date in", "Дата відчеплення", "Дата заходу", "Простій з", "Зашел", "Out of service"],
    "end": ["Дата випуску з ремонту", "Закінчення", "Дата выхода из ремонта", "Finished", "Date out",
            "Фактична дата завершення", "Returned to service", "Простій до", "Кін.", "Вышел"],
    "downtime_hours": ["Простій, год", "Время простоя, ч", "Duration (h)", "Тривалість", "Кількість годин простою"],
    "component": ["Вузол", "Несправний вузол", "Узел/агрегат", "Вузол, що відмовив", "Failed component"],
    "depot": ["Депо", "Депо приписки", "ТЧ"],
    "note": ["Примітка", "Comments"],
    "fault": ["Опис несправності", "Несправність", "Код несправності"],
    "cause": ["Причина", "Причина відмови", "Failure cause"],
    "responsible": ["Винна сторона", "Виновник", "Responsible party"],
    "section": ["Секція"],
    "km_since_repair": ["Пробіг після ремонту", "Пробіг від останнього ремонту"],
    "id": ["№ наряду", "Номер заказа", "Work order", "WO #", "id"],
    "odometer_km": ["Пробіг, км", "Показання одометра", "Пробег от постройки", "Odometer (km)", "Mileage, km",
                    "Odometer, miles"],
    "cost": ["Вартість, грн", "Стоимость ремонта", "Сума, грн", "Total cost", "Витрати"],
    None: ["№ з/п", "№ п/п", "Планова дата випуску", "Норма простою, год", "Майстер",
           "Дата народження", "Min Delay", "Дата останнього ремонту"],
}  # fmt: skip
FLEET_HEADERS = {
    "in_service": ["in_service", "Дата введення в експлуатацію", "В эксплуатации с", "Commissioned"],
    "withdrawn": ["Дата списання", "Дата исключения из инвентаря", "Виведено з експлуатації", "Retired"],
    "built": ["Рік побудови", "Год выпуска", "Дата виготовлення", "Year built"],
    "strategy": ["Стратегія", "Strategy"],
}


@pytest.mark.parametrize(("form", "headers"), [(LOG, LOG_HEADERS), (FLEET, FLEET_HEADERS)])
def test_synonyms(form, headers):
    expected = {header: field for field, names in headers.items() for header in names}
    assert {name: next(iter(recognise(form, [name], [[]], {})), None) for name in expected} == expected


@pytest.mark.parametrize(
    "lines",
    [
        ["Номер;Тепловоз;Вид;Дата", "1;М62-1234;НР;13.03.2025"],
        ["Тепловоз;Номер;Вид;Дата", "М62;1234;НР;13.03.2025"],
        ["№;Серія;№;Вид;Дата", "1;М62;1234;НР;13.03.2025"],
        ["Тип;Номер;Вид ремонту;Дата", "М62;1234;НР;13.03.2025"],
        ["Тепловоз;;Ремонт;", "серія;номер;вид;дата", "М62;1234;НР;13.03.2025"],
    ],
)
def test_the_cells_tell_like_headers_apart(lines):
    load(write("log.csv", *lines))
    assert column("series, unit, start") == [("M62", "1234", at("2025-03-13"))]


def test_a_printed_form():
    lines = [
        "ЗАТВЕРДЖУЮ;;Начальник депо",
        "Журнал ремонтів;Дата:;01.04.2025",
        "",
        "Тепловоз;Вид;Постановка;;Випуск;;Вузол",
        ";ремонту;дата;час;дата;час;",
        "1;2;3;4;5;6;7",
        "Березень 2025",
        "1234;НР;13.03.2025;8:00;14.03.2025;9:00;дизель",
        "Всього за березень;1",
        "Тепловоз;Вид;Постановка;;Випуск;;Вузол",
        ";ремонту;дата;час;дата;час;",
        "2207;НР;01.04.2025;8:00;;;",
        ";;;;;;гальма",
        "Склав: Іваненко;;02.04.2025",
    ]
    [file] = load(write("log.csv", *lines)).files
    assert column("row, finish") == [(8, at("2025-03-14 09:00")), (12, None)]
    assert (file.filtered, faults()) == (6, [(13, "no-unit")])


def test_two_columns_for_one_field_are_refused():
    log = write("log.csv", "unit,kind,Початок,Постановка", "1,НР,13.03.2025,14.03.2025")
    with pytest.raises(InputError, match=r"columns 3, 4.*columns\.start = .Постановка."):
        load(log)


def test_an_end_that_was_not_recognised_is_pointed_out():
    result = load(write("log.csv", "unit,kind,start,Готово", "1,НР,13.03.2025 8:00,14.03.2025 8:00"))
    assert 'columns.end = "Готово"' in said(result.warnings)


def test_sheets_that_are_not_logs():
    sheets = {
        "Довідка": [["Вид", "Норма"], ["ТО-3", 12]],
        "Порожній": [],
        "Лютий": [["Хто", "Вид", "Дата"], [1, "НР", "13.02.2025 8:00"]],
        "Березень": [[], [], [None, "Номер", "Вид", "Дата"], [None, 11, "НР", "13.03.2025 8:00"]],
    }
    result = load(workbook("log.xlsx", sheets))
    assert query("SELECT sheets[sheet], row FROM log_rows JOIN files USING (file_id)") == [("Березень", 4)]
    assert ["Довідка" in said(result.notes), "Лютий" in said(result.warnings)] == [True, True]
