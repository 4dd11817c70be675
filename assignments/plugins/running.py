from kruger_course.grading import Run as Run
