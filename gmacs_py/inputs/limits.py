"""The largest inputs accepted: far above real use, and checked before anything is allocated."""

FILE_BYTES = 64 * 2**20
YEARS = 1000
SEASONS = 52
FLEETS = 100
SIZE_CLASSES = 500
SERIES = 500
ROWS = 1_000_000
BLOCKS = 1000
EQUILIBRIUM_YEARS = 100_000
LAST_CALENDAR_YEAR = 9999
