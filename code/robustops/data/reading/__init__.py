"""Reading past demand from a reader's own text file or workbook.

    _files, _text, _workbooks   the file's bytes become a `Grid` of cells
    _table                      which rows are data, and what each column is called
    _layout, _headings          the `Layout`: what each column is for
    _records, _numbers, _totals the item and the quantity of each cell
    _dates, _counters           its period
    _arrange                    repeats, returns and gaps, and the table that comes out

A step in doubt raises a `Doubt`, and `_questions` gathers them into one message.
"""

from robustops.data.reading._read import read_demand

__all__ = ["read_demand"]
