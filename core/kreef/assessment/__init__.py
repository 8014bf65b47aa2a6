"""The age-structured production model of Johnston and Butterworth (2007): its fit and its posterior."""
