"""JSON, web pages and XML, as feeds and web reports write them."""

import json

import pytest

from pipelines.reading.formats.raw import NoRecordsError
from schemas.errors import InputError
from tests.pipelines.reading.test_formats import HEADER, RECORDS, TEXT, expected, valid, zipped
from tests.support import read

OBJECTS = [json.loads(record) for record in RECORDS]
CELLS = [list(map(str, record.values())) for record in OBJECTS]
FIELDS = [{"name": name, "type": "esriFieldTypeString"} for name in HEADER]


def page(*rows, before="", after=""):
    body = "".join("<tr>" + "".join(c if c.startswith("<td") else f"<td>{c}</td>" for c in row) for row in rows)
    return f"<!DOCTYPE html><html><body>{before}<table>{body}</table>{after}</body></html>"


def spreadsheet(*rows):
    space = '"urn:schemas-microsoft-com:office:spreadsheet"'
    table = "".join(row if isinstance(row, str) else "<Row>" + "".join(row) + "</Row>" for row in rows)
    sheet = f'<Worksheet ss:Name="Log"><Table>{table}</Table></Worksheet>'
    return f'<?xml version="1.0"?><Workbook xmlns={space} xmlns:ss={space}>{sheet}</Workbook>'


def data(text, kind="String", attributes=""):
    return f'<Cell {attributes}><Data ss:Type="{kind}">{text}</Data></Cell>'


def typed(cells):
    return [data(cells[0]), data(cells[1].replace(" ", "T") + ".000", "DateTime"), data(cells[2], "Number"),
            data(cells[3], "Number"), data(cells[4])]  # fmt: skip


def xml(field, around="<r>{}</r>"):
    return "<export>" + "".join(around.format("".join(map(field.format, HEADER, row))) for row in CELLS) + "</export>"


SHAPE = {"type": "Polygon", "coordinates": [[[0.123456, 1.654321]] * 3000]}
SAVED = {
    "deep.json": json.dumps({"links": [{"id": 1}], "data": {"result": {"outages": OBJECTS}}}, indent=1),
    "regions.json": json.dumps([{"region": n, "outages": [record]} for n, record in enumerate(OBJECTS)]),
    "pages.jsonl": "\n".join(json.dumps({"page": 1, "items": [record]}) for record in OBJECTS),
    "map.geojson": json.dumps({"features": [{"type": "Feature", "geometry": SHAPE, "properties": r} for r in OBJECTS]}),
    "features.txt": "\n".join(json.dumps({"type": "Feature", "properties": record}) for record in OBJECTS),
    "arcgis.json": json.dumps({"fields": FIELDS, "features": [{"attributes": r} for r in OBJECTS]}).encode("utf-16"),
    "one-long-line.json": json.dumps({"note": "x" * 5_000_000, "rows": OBJECTS}),
    "report.xls": page(HEADER, *CELLS).replace("1.125", "1.1250"),
    "report.csv": page(HEADER, *CELLS).replace("1250", "1,250").encode("utf-16"),
    "latin.html": page(HEADER, *CELLS, before='<meta charset="iso-8859-15">').encode("latin-1"),
    "layout.html": page(["Menu"], [page(['<td colspan="5">Outages</td>'], HEADER, *CELLS)[27:-14]]),
    "dressed.html": page(HEADER, *CELLS).replace("Sur", "<b>Sur</b>&nbsp;<script>x</script>")
        .replace("customers", "customers<sup>1</sup>"),
    "2003.xls": spreadsheet(map(data, HEADER), *map(typed, CELLS)),
    "elements.xml": xml("<{0}>{1}</{0}>"),
    "attributes.dat": xml(' {0}="{1}"', "<r{}/>"),
    "dump.xml": xml('<field name="{0}">{1}</field>', "<row>{}</row>"),
    "spaces.xml": '<?xml version="1.0"?>' + xml("<a:{0}>{1}</a:{0}>", '<a:r xmlns:a="urn:x">{}</a:r>'),
    "wrapped.csv": "".join('"' + line.replace("Sur", '""Sur""') + '";;\n' for line in TEXT.splitlines()),
    "angled-title.csv": "<Outage report>\n" + TEXT,
}  # fmt: skip


@pytest.mark.parametrize("name", SAVED)
def test_each_form_gives_the_rows_of_a_clean_file(name):
    judged = read(SAVED[name], name)
    assert (valid(judged), judged.rows.height, judged.findings) == (expected(), 2, [])


@pytest.mark.parametrize(
    ("content", "sheets"),
    [
        (json.dumps({"now": OBJECTS[:1], "next": OBJECTS[1:]}), ["now", "next"]),
        (page(HEADER, CELLS[0], after=page(HEADER, CELLS[1])[27:-14]), ["1", "2"]),
        (xml("<{0}>{1}</{0}>").replace("r>", "q>", 2), ["export.q", "export.r"]),
    ],
    ids=["JSON", "HTML", "XML"],
)
def test_two_lists_that_fit_need_a_choice(content, sheets):
    with pytest.raises(InputError, match=f"several (lists|tables): {', '.join(sheets)}.*`sheet`"):
        read(content, "a.txt")
    assert valid(read(content, "a.txt", sheet=sheets[1])) == expected()[1:]
    assert read(content, "a.txt", sheet="*").rows["source_sheet"].to_list() == sheets


def test_a_value_in_an_inner_object_is_read_by_its_dotted_name():
    columns = {"start": "period.start", "end": "period.end"}
    record = {"customers": 5, "period": {"start": "2023-05-01 10:00", "end": "2023-05-01 10:30"}}
    element = "<o><customers>5</customers><period><start>{start}</start><end>{end}</end></period></o>"
    for content in (json.dumps([record]), f"<a>{element.format(**record['period'])}</a>"):
        assert read(content, "a.txt", columns=columns).rows["duration_minutes"].to_list() == [30]


@pytest.mark.parametrize(
    "content",
    [json.dumps({"fields": FIELDS, "features": []}), '{"errors": [], "outages": []}', "<outages/>",
     "<html><p>No records found.</p></html>"],
)  # fmt: skip
def test_an_answer_with_no_records_is_a_quiet_day(content):
    with pytest.raises(NoRecordsError):
        read(content, "a.txt")


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ('{"error": {"code": 498, "message": "Invalid token", "details": []}}', "holds an error.*Invalid token"),
        ('{"outages": [{"begun": 1}], "warnings": []}', "list outages, has no column start.*Found: begun"),
        (SAVED["deep.json"][:-40], "cut short"),
        (SAVED["regions.json"][:-9], "cut short"),
        (SAVED["pages.jsonl"][:-9], "row 2: is not a JSON object"),
        ('{"a":' * 100 + '[{"b": 1}]' + "}" * 100, "nested deeper than the limit"),
        (SAVED["report.xls"][:-40], "cut short"),
        ("<html><form>Password</form></html>", "web page with no table"),
        (SAVED["elements.xml"][:-5], "not well-formed"),
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "other.txt">]><a><r><start>&e;</start></r></a>', "never expanded"),
        ('<!DOCTYPE a SYSTEM "other.dtd"><a><r><start>&e;</start></r></a>', "never expanded"),
        (spreadsheet([data("x", attributes='ss:Index="9999999"')]), "above the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_a_document_that_cannot_be_read_is_refused_and_is_no_quiet_day(content, said):
    with pytest.raises(InputError, match=said) as refusal:
        read(content, "a.txt")
    assert refusal.type is InputError


def test_a_server_that_left_records_out_is_heard():
    answer = json.dumps({"features": [{"attributes": OBJECTS[0]}], "exceededTransferLimit": True})
    assert [finding.code for finding in read(answer, "a.json").findings] == ["export_cut_short"]


def test_cells_that_span_rows_of_a_page_fill_them_and_shift_nothing():
    tall = '<td rowspan="{}">{}</td>'.format
    header, at = ["feeder_id", "start", "kind", "duration_minutes", "customers"], "2023-05-01 10:00"
    rows = [[tall(3, "N"), at, "forced", "1", "1"], [at, tall(3, "planned"), "2", "2"], [at, "3", "3"]]
    rows += [["S", at, "4", "4"], ["S", at, "forced", "5", "1", "250"]]
    found = read(page(header, *rows), "a.xls").rows
    assert found.filter(status="valid").select("feeder_id", "kind", "customers").rows() == [
        ("N", "forced", 1), ("N", "planned", 2), ("N", "planned", 3), ("S", "planned", 4),
    ]  # fmt: skip
    assert "has 6 cells" in found["fault"][4]


def test_indexes_merges_and_formulas_in_the_spreadsheet_of_2003():
    at, one = data("2023-05-01T10:00:00.000", "DateTime"), data(1, "Number")
    rows = [
        map(data, ["start", "kind", "duration_minutes", "customers"]),
        [at, data("planned", attributes='ss:MergeDown="1"'), one, one],
        [at, data(7, "Number", 'ss:Index="3"'), one],
        '<Row ss:Index="9">' + at + '<Cell ss:Index="3" ss:Formula="=1+1"/>' + one + "</Row>",
    ]
    found = read(spreadsheet(*rows), "a.xls").rows
    assert found.select("source_row", "kind", "duration_minutes", "status").rows() == [
        (2, "planned", 1, "valid"), (3, "planned", 7, "valid"), (9, "forced", None, "rejected"),
    ]  # fmt: skip


def test_a_manifest_beside_an_export_stops_no_run(unpublished):
    manifest = "<manifest><file>log.csv</file><rows>2</rows></manifest>"
    unpublished.configure(utility="customers_served = 5000").deliver("manifest.xml", manifest)
    unpublished.deliver("night.zip", zipped(**{"log.xml": SAVED["elements.xml"], "index.html": "<html></html>"}))
    unpublished.run()
    assert unpublished.value("select count(*) from interruptions") == 2
    assert [text.split()[0] for text in unpublished.findings("file_not_understood")] == [
        "inbox/interruptions/manifest.xml", "night.zip/index.html",
    ]  # fmt: skip
