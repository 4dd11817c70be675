from kruger_course.grading.feedback import MessagesOnly as MessagesOnly
