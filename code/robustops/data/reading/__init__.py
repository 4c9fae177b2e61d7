"""Reading past demand from a reader's own text file or workbook.

_files, _text       the file's bytes become a `Grid` of cells
_table              which rows are data, and what each column is called
_columns, _layout   the `Layout`: what each column is for
_rows, _periods     the item and the period of each quantity
_arrange            repeats, returns and gaps, and the table that comes out
"""

from ._read import read_demand

__all__ = ["read_demand"]
