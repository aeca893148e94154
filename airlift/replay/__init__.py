"""Running a log, or the controller's own history, through the estimator and the alarms."""
