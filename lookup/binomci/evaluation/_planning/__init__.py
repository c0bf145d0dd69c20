"""Planning a study: its power, and the sample size that reaches a goal."""
