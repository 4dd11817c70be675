from kruger_course.grading import MessagesOnly as MessagesOnly
