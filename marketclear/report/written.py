"""The summary as it is written to a file or a pipe."""

from marketclear.model.cells import FORMAT_KEY, RESULT_FORMAT, TABLES_KEY
from marketclear.model.result import Result, Summary


def written_summary(result: Result) -> Summary:
    """The summary, closed by what a later reader needs: the format, and the names of the other tables."""
    return {**result.summary, FORMAT_KEY: RESULT_FORMAT, TABLES_KEY: " ".join(result.details)}
