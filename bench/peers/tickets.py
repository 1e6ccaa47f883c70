"""What the peers know of the city's CSV layout."""

SUMMONS = "summons_number"
COUNTY = "violation_county"
DATE = "issue_date"
TIME = "violation_time"
TIME_PATTERN = r"^(\d\d)(\d\d)([AP])$"
HELD_OUT_ONE_IN = 5


def api_name(header: str) -> str:
    return header.strip().lower().replace("?", "").replace(" ", "_")


def categories_of(features: list[str]) -> list[str]:
    return [name for name in features if name not in (DATE, TIME)]
