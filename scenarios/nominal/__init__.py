"""All that a controller may know: the data sheet, the route and the timetable."""
