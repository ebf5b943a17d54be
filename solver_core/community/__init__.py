"""Flattening a neighbourhood's peak: by a tariff (chapter 4), and by a day-ahead allocation (chapter 2)."""
