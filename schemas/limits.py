"""Bounds on input, set well above real use, so that a damaged file is refused quickly."""

FILE_BYTES = 2 * 2**30
UNPACKED_BYTES = 2 * 2**30
# Real exports shrink about tenfold. The ratio stops a bomb long before it reaches UNPACKED_BYTES.
UNPACKED_RATIO = 200
UNPACKED_RATIO_FROM_BYTES = 128 * 2**20
ARCHIVE_MEMBERS = 10_000
COLUMNS = 1_000
CELL_CHARACTERS = 32_767
LINE_BYTES = 4 * 2**20
ROWS = 50_000_000
CELLS = 500_000_000
ROWS_ABOVE_HEADER = 200
LAYOUTS = 500
JSON_DEPTH = 40
SETTINGS_BYTES = 2**20
WORKBOOK_SECONDS = 600
LARGEST_NUMBER = 1e12
# No distributor has so many customers, and no recloser operates so often.
LARGEST_COUNT = 1e9
MOST_OPERATIONS = 10_000
# A number nearer to zero is what a spreadsheet's arithmetic leaves of zero.
SMALLEST_NUMBER = 1e-9
FIRST_YEAR = 1950
LAST_YEAR = 2099
# Records this far from all others hold a mistyped year, and do not stretch the default window.
STRAY_YEARS = 10
WINDOW_YEARS = 60
# This many rejected or deleted rows are tolerated whatever their share.
TOLERATED_ROWS = 10
# Of each order in all loops together: the cut sets, and the combinations tried in finding them.
CUT_SETS = 1_000_000
CUT_SET_SEARCH = 10_000_000
CUT_SET_ROWS = 2_000_000
