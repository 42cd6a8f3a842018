from datetime import date

import pytest

from tests.support import lines, read

HEADER = ["customer_id", "period_start", "period_end", "kwh"]
JANUARY = ["A", "2023-01-01", "2023-01-31"]


def statuses(header, *rows, **settings):
    text = lines([*HEADER, header], *([*JANUARY, *row] for row in rows))
    return read(text, dataset="billing", **settings).rows["status"].to_list()


@pytest.mark.parametrize("header", ["Meter", "Meter No.", "METER_SERIAL_NUMBER", "Nº de medidor", "Posto tarifário"])
def test_a_meter_tells_lines_apart(header):
    assert statuses(header, [70, "M1"], [70, "M2"]) == ["valid", "valid"]


@pytest.mark.parametrize("header", ["Meter reading", "Meter type", "Registro", "Invoice"])
def test_no_other_column_does(header):
    assert statuses(header, [70, "1"], [30, "2"]) == ["rejected", "rejected"]


def test_a_meter_is_not_sought_in_an_ignored_column():
    assert statuses("Meter", [70, "M1"], [30, "M2"], ignore=["Meter"]) == ["rejected", "rejected"]


def test_a_meter_is_one_line_however_it_is_written_and_its_number_is_not_kept():
    texts = (lines([*HEADER, "Meter"], [*JANUARY, 5, name]) for name in ("00471123", "471123.0"))
    one, other = (read(text, dataset="billing").rows for text in texts)
    assert one["bill_line"].item() == other["bill_line"].item()
    assert "471123" not in str(one.rows())


def test_a_charge_that_its_file_cancels_contradicts_no_other():
    assert statuses("Note", [500, ""], [-500, ""], [70, ""], [-5, ""]) == ["valid"] * 4
    assert statuses("Note", [500, ""], [70, ""], [-5, ""]) == ["rejected"] * 3


def test_the_last_day_of_a_bill_is_settled_by_all_the_files_of_its_source(unpublished):
    def night(month, accounts, last_day):
        bills = ([name, date(2023, month, 1), last_day, 10] for name in accounts)
        unpublished.deliver(f"billing/{month}.csv", lines(HEADER, *bills))
        unpublished.run()
        frame = unpublished.models.frame
        said = frame("select value from readings where setting = 'end_day'")["value"].to_list()
        doubts = frame("select count(*) from doubts where code = 'bills_share_a_day'").item()
        return frame("select min(period_end) from billing").item(), said, doubts

    many = [f"C{n}" for n in range(300)]
    unpublished.deliver("billing/1.csv", lines(HEADER, *([name, "2023-01-01", "2023-02-01", 10] for name in many)))
    assert night(2, many, date(2023, 2, 28)) == (date(2023, 1, 31), ["excluded"], 0)
    # Each of these starts on the day after the last one ended.
    assert night(3, many, date(2023, 3, 31)) == (date(2023, 2, 1), [], 0)
