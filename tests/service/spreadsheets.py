"""The ways in which people and programs save the same table."""

import csv
import io
from dataclasses import dataclass

from hypothesis import strategies as st


@dataclass
class Style:
    encoding: str
    marks: str  # the separator, then the decimal mark
    ending: str
    title: str
    missing: str
    quoting: int
    capitals: bool
    blank_lines: bool

    def _cell(self, value):
        if isinstance(value, float):
            return repr(value).replace(".", self.marks[1])
        return self.missing if value is None else value

    def save(self, header, rows):
        text = io.StringIO(newline="")
        text.write(self.title.replace("\n", self.ending))
        ending = self.ending * (1 + self.blank_lines)
        writer = csv.writer(text, delimiter=self.marks[0], lineterminator=ending, quoting=self.quoting)
        writer.writerow([name.upper() if self.capitals else name for name in header])
        writer.writerows(map(self._cell, row) for row in rows)
        return io.BytesIO(text.getvalue().encode(self.encoding))


styles = st.builds(
    Style,
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    marks=st.sampled_from([",.", ",,", ";,", ";.", "\t.", "\t,", "|."]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from(["", "Messung März, Lauf 2\n\n", "sep=;\n", "# exported 2026\n# by the logger\n"]),
    missing=st.sampled_from(["", "n/a", "N/A", "-", "NaN", "#N/A", "null"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    capitals=st.booleans(),
    blank_lines=st.booleans(),
)
