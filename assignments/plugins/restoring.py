from kruger_course.grading.steps import Restore as Restore
