import gzip
import io
import re
import tomllib

import pytest
import xlsxwriter

from tests.support import YEAR_2023, lines

SPANISH = """Informe de cortes
Nº;Incidencia;Fecha de inicio;Hora de inicio;Duración (h);Clientes afectados;Tipo;Alimentador
1;A1;25/04/2023;10:00;1,5;1.000;Programada;Peñón
2;A2;26/04/2023;10:00;0,5;20;No programada;Peñón
"""


def test_the_printed_block_can_be_pasted_and_a_run_never_guesses_it(site):
    site.deliver("cortes.csv", SPANISH.encode("cp1252"))
    ended = site.command("inspect", "cortes.csv")
    assert "2023-04-25 10:00:00+00:00" in ended.out
    assert sorted(path.name for path in site.root.iterdir()) == ["gridledger.toml", "inbox"]
    assert site.command("run").status == 2
    assert "Row 3 would be rejected: customers 1,000 is half as many again" in ended.out
    site.configure(ended.out[ended.out.index("[sources.") :], utility=f"customers_served = 5000\n{YEAR_2023}")
    # Tomorrow's file proves neither its date order nor its decimal mark.
    site.deliver("mayo.csv", SPANISH.splitlines()[1] + "\n3;A3;02/05/2023;10:00;1;1.000;No programada;Peñón\n")
    site.run()
    assert [site.index("customer_minutes", basis=basis) for basis in ("planned", "forced")] == [90_000, 60_600]
    assert "already reads it" in site.command("inspect", "cortes.csv").out


def proposed(site, content, name="interruptions/a.csv"):
    told = site.command("inspect", site.deliver(name, content)).out
    (block,) = tomllib.loads(told[told.rindex("\n[sources.", 0, told.index("\ndataset = ")) :])["sources"].values()
    return block, told


OFF, ON = "2023-05-16 08:00", "2023-05-16 09:30"
# Each column: its header, two values, and our column that it is. The two rows have 50 customers and 4,500 minutes.
EXPORTS = {
    "trade words": [
        ("Outage No", "7001 7002", "event_id"), ("Time Off", OFF, "start"), ("Time On", ON, "end"),
        ("Customers Interrupted", "40 10", "customers"), ("CMI", "3600 900", "customer_minutes"),
        ("Responsible System", "Distribution Transmission", "origin"), ("Cause Category", "Tree Wind", "cause"),
        ("Interrupting Device", "R1 F2", "device_id"), ("Equipment Category", "Pole Cable", "component_class"),
    ],
    "CIM": [
        ("mRID", "a1 b2", "event_id"), ("actualPeriod.start", OFF, "start"), ("actualPeriod.end", ON, "end"),
        ("metersAffected", "40 10", "customers"), ("causeKind", "tree wind", "cause"),
    ],
    "Portuguese": [
        ("Ocorrência", "901 905", "event_id"), ("Data/hora início", OFF, "start"), ("DatFimInterrupcao", ON, "end"),
        ("Consumidores afetados", "40 10", "customers"), ("DscTipoInterrupcao", "Programada Acidental", "kind"),
    ],
    "a map service": [
        ("OBJECTID", "1 2", None), ("incidentId", "X9 X4", "event_id"), ("startTime", "1684224000000", "start"),
        ("estimatedRestorationTime", "1684239999000", None), ("restoredTime", "1684229400000", "end"),
        ("numCustomersOut", "40 10", "customers"), ("customersServed", "900 900", None),
        ("lastUpdated", "1684229400000", "updated_at"), ("crewStatus", "Done Done", None),
    ],
    "glued capitals": [
        ("EVENTNUM", "5 9", "event_id"), ("OUTAGESTART", OFF, "start"), ("DUR_HRS", "1.5", "duration_minutes"),
        ("CUSTAFFECTED", "40 10", "customers"), ("FDR", "A B", "feeder_id"), ("Feeder Customers", "800 700", None),
    ],
    "a count beside a date": [
        ("Incident Reference", "K1 K2", "event_id"), ("Date", "2023-05-16", "start"),
        ("Customers Off", "40 10", "customers"),
        ("Off", "8.00", "start"), ("On", "9.30", "end"), ("Customer Name", "Ann Bo", None), ("Type", "OH UG", None),
    ],
    "dates and times apart": [
        ("No.", "1 2", None), ("Start Date", "16/05/2023", "start"), ("Trip Hr", "08:00", "start"),
        ("End Date", "16/05/2023", "end"), ("Close Hr", "09:30", "end"), ("# of Customers", "40 10", "customers"),
        ("Planned?", "N Y", "kind"), ("Date Reported", "16/05/2023", None),
    ],
    "a regulator's schedule": [
        ("start_datetime", OFF, "start"), ("end_datetime", ON, "end"), ("number_of_icps", "40 10", "customers"),
        ("icp_interruption_minutes", "3600 900", "customer_minutes"), ("Critical_Customer", "3 0", None),
        ("planned_or_unplanned", "Planned Unplanned", "kind"), ("DscAlimentadorSubestacao", "A B", "feeder_id"),
    ],
    "words that say nothing": [("T2", ON, "end"), ("T1", OFF, "start"), ("ICPs", "40 10", "customers")],
}  # fmt: skip


@pytest.mark.parametrize("name", EXPORTS)
def test_columns_are_judged_by_their_words_and_their_values(site, name):
    cells = [
        [header, *([text] * 2 if text in (OFF, ON) else text.split() * 2)[:2]] for header, text, _ in EXPORTS[name]
    ]
    block, told = proposed(site, lines(*zip(*cells, strict=True)))
    expected = {}
    for header, _, ours in EXPORTS[name]:
        expected.setdefault(ours, []).append(header)
    left_out = expected.pop(None, [])
    assert {ours: [one] if isinstance(one, str) else one for ours, one in block["columns"].items()} == expected
    assert "Totals: 2 rows, 0 rejected, 50 customers, 4,500 customer-minutes." in told
    assert (f"# Left out: {', '.join(left_out)}." in told) == bool(left_out)
    assert ("# unsure" in told) == (name == "words that say nothing")


def test_a_bill_its_units_and_a_header_of_two_rows(site):
    bills = "Account #,From,Thru,Total Usage (kWh),Days\n17,01/15/2023,02/13/2023,600,30\n"
    assert proposed(site, bills, "billing/a.csv")[0]["columns"] == {
        "customer_id": "Account #", "period_start": "From", "period_end": "Thru", "kwh": "Total Usage (kWh)",
    }  # fmt: skip
    mixed = "Account,Month,Usage,UOM\nA,202301,2,MWh\nB,202301,3,MWh\nC,202301,70,CCF\n"
    block, told = proposed(site, mixed, "billing/b.csv")
    assert (block.keys() & {"units", "only"}, "1 skipped, 5,000 kWh" in told) == (set(), True)
    block, _ = proposed(site, "Off,,On,,Customers\nDate,Time,Date,Time,\n2023-05-16,08:00,2023-05-16,09:30,100\n")
    assert block["columns"] == {"start": ["Off Date", "Off Time"], "end": ["On Date", "On Time"]}


@pytest.mark.parametrize(
    ("header", "units"),
    [
        ("time,wind_gusts_10m_max (m/s),precipitation_sum (inch)", {"gust_kmh": "m/s", "rain_mm": "inches"}),
        ("Date,Peak gust (mph),Rainfall (in)", {"gust_kmh": "mph", "rain_mm": "inches"}),
        ("Fecha,Racha máxima (km/h),Precipitación (mm)", {}),
    ],
)
def test_a_weather_file_and_its_units(site, header, units):
    block, told = proposed(site, f"{header}\n2023-05-16,20.5,0.4\n2023-05-17,11,0\n", "weather_days/a.csv")
    assert block["columns"] == dict(zip(("day", "gust_kmh", "rain_mm"), header.split(","), strict=True))
    assert ("units" in block, dict(re.findall(r"A run settles units.(\w+): (\S+)\.", told))) == (False, units)


def test_coded_values_and_the_totals_of_stages(site):
    rows = [["A", OFF, "2023-05-16 09:00", 100, "Planned work"], ["A", "2023-05-16 09:00", ON, 20, "Tree"]]
    block, told = proposed(site, lines(["event_id", "start", "end", "customers", "Reason"], *rows))
    assert block["values"] == {"kind": {"Planned work": "planned", "*": "forced"}}
    # 100 customers were off, of whom 20 stayed off for 30 minutes more.
    assert "100 customers, 6,600 customer-minutes" in told
    assert proposed(site, f"start,end,customers,Unplanned\n{OFF},{ON},1,Yes\n")[0]["values"] == {
        "kind": {"Yes": "forced"}
    }


def test_short_codes_of_weather_are_guessed_and_lose_no_outage(site):
    rows = [[OFF, ON, 1, code] for code in ("NORM", "BLIZ", "THUN", "OTHR")]
    content = gzip.compress(lines(["start", "end", "customers", "Weather"], *rows).encode())
    block, told = proposed(site, content, "interruptions/2023.05.csv.gz")
    assert block["values"]["weather"] == {"NORM": "normal", "BLIZ": "adverse", "THUN": "adverse", "OTHR": "normal"}
    assert ("Unsure: check BLIZ, OTHR, THUN" in told, "0 rejected" in told, block["files"]) == (True, True, "*.csv.gz")


@pytest.mark.parametrize(("second", "expected"), [("C1", ["Substation", "Feeder"]), ("C2", "Feeder")])
def test_feeders_that_share_a_name_are_told_apart_by_their_substations(site, second, expected):
    rows = [[OFF, ON, 1, "North", "C1"], [OFF, ON, 1, "South", second]]
    block, _ = proposed(site, lines(["start", "end", "customers", "Substation", "Feeder"], *rows))
    assert block["columns"]["feeder_id"] == expected


def test_only_a_sheet_with_most_of_the_columns_may_hold_records_too(site):
    head, row = ["Ticket", "Feeder", "Start", "End", "Customers"], ["A", "F", OFF, ON, 5]
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        for name, rows in {"Year": [head, row, row], "May": [head, row], "Sums": [head[1::3], ["F", 5]]}.items():
            sheet = book.add_worksheet(name)
            for number, cells in enumerate(rows):
                sheet.write_row(number, 0, cells)
    assert "Unsure: May may hold records too" in proposed(site, content.getvalue(), "interruptions/a.xlsx")[1]


def test_write_adds_a_block_once_and_never_one_that_cannot_read_the_file(site):
    site.site.settings_file.write_bytes(site.site.settings_file.read_text().replace("\n", "\r\n").encode("utf-16"))
    before = site.site.settings_file.read_bytes()
    ended = site.command("inspect", site.deliver("a.csv", "Off,On,ICPs\n01/02/2023 10:00,11:00,4\n"), "--write")
    assert (ended.status, "date_order" in ended.err, site.site.settings_file.read_bytes()) == (2, True, before)
    site.deliver("a.csv", "Off,On,ICPs\n21/02/2023 10:00,11:00,4\n")
    assert [site.command("inspect", "a.csv", "--write").status for _ in range(2)] == [0, 0]
    assert list(site.site.settings().sources) == ["a"]
    site.run()
    assert site.index("customer_minutes") == 240
    ended = site.command("inspect", site.deliver("b.csv", f"Began,Ended,Homes\n{OFF},{ON},4\n"), "--write")
    assert (ended.status, "Narrow `files`" in ended.err, list(site.site.settings().sources)) == (2, True, ["a"])


def test_a_file_from_anywhere_and_one_that_cannot_be_read(site, tmp_path):
    (tmp_path / "trafos.csv").write_text("Transformador,Alimentador,Clientes,Potencia instalada\nT1,F,5,25\n")
    assert 'dataset = "load_points"' in site.command("inspect", tmp_path / "trafos.csv").out
    (tmp_path / "odd.csv").write_text("a,b\n1,2\n")
    assert (
        "No header looks like start" in site.command("inspect", tmp_path / "odd.csv", "--dataset", "interruptions").out
    )
    assert site.command("inspect", "absent.csv").status == 2


TICKET = "event_id,start,end,customers,Extra\nA,2023-05-01 08:00,2023-05-01 09:00,40,"
BILL = "customer_id,period_start,period_end,kwh,Extra\nA,2023-01-01,2023-02-01,5,peak\n"


@pytest.mark.parametrize(
    ("name", "content", "setting"),
    [
        ("interruptions/a.csv", TICKET + "Closed\nB,,,,Cancelled", 'cancelled = "Extra"'),
        ("billing/a.csv", BILL + "A,2023-01-01,2023-02-01,9,off-peak", 'bill_line = "Extra"'),
        ("customers/list.csv", "customer_id,load_point_id\nA,T", 'as_of = "received"'),
    ],
    ids=range(3),
)
def test_the_setting_that_a_files_signs_call_for_is_proposed(site, name, content, setting):
    told = site.command("inspect", site.deliver(name, content)).out
    assert (setting in told, "be rejected" in told, "would refuse" in told) == (True, False, False)
    assert site.configure(told[told.index("[sources.") :]).site.settings().sources


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("interruptions/a.csv", TICKET + "\nA,2023-05-01 09:00,2023-05-01 10:00,4,"),
        ("billing/a.csv", BILL + "A,2023-02-01,2023-03-01,9,"),
    ],
)
def test_no_setting_is_written_that_would_overrule_the_evidence_of_later_files(site, name, content):
    assert proposed(site, content, name)[0].keys() == {"dataset", "files"}
