from kruger_course.grading import Restore as Restore
