"""The report files of ADMB GMACS 2.20.34, whose labels, misspellings included, scripts rely on."""
