"""Instances as workbooks and CSV files."""
