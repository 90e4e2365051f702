"""Routes, timetables, weather and efficiencies from CSV and xlsx files.

`csv_file` and `xlsx_file` turn a file into `cells` of text. `find_table` finds the header there and
makes `columns`, which `numbers` and `times` read. One module for each kind of file says what the
columns mean.
"""

from .efficiency import read_fuel_cell_efficiency, read_motor_efficiency
from .route import read_route
from .timetable import read_timetable
from .weather import read_weather

__all__ = [
    "read_fuel_cell_efficiency",
    "read_motor_efficiency",
    "read_route",
    "read_timetable",
    "read_weather",
]
