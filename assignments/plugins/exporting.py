from kruger_course.grading.exporting import Marks as Marks
