from kruger_course.grading import Marks as Marks
