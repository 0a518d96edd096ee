"""The calculator: a multiply-accumulate pipeline that runs one fixed program for each sample."""
