"""What is simulated: train, route, timetable and weather, with their readers."""
