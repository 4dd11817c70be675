from kruger_course.grading.running import Run as Run
