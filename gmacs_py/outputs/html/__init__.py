"""The HTML report. A module for each section yields its content, and `report` lays it out."""
