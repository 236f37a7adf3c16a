"""The predicates of later format versions. Most state the rows of one table, with its columns as arguments."""

from ..._model.instance import TABLES
from ..tables import OPTIONAL_SETTINGS

TABLE_OF = {table.predicate: table for table in TABLES if table.predicate}
"""The table that each predicate states.

Optional arguments at the end may be left out, and () stands for one that is skipped. A list is a tuple.
"""

PROPERTIES = {
    column.field: (table.field, column)
    for table in TABLES
    for column in table.columns
    if table.field in ("services", "patients") and column.since > 1 and column.field != "number"
}
"""The columns that the authors' predicates have no place for. Each is a predicate of a name and a value."""

PATIENT_NAME = "numbered_patient"
"""The predicate that states a (number, name). Every other fact knows such a patient by their number."""

SINCE = {
    PATIENT_NAME: 4,
    **{name: max(2, table.since) for name, table in TABLE_OF.items() if name != "absence"},
    **{name: column.since for name, (_, column) in PROPERTIES.items()},
    **{setting.field: setting.since for setting in OPTIONAL_SETTINGS},
}
"""The version that brought each predicate. In a file of an earlier one, the word may be the file's own helper."""
