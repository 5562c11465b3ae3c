"""Joins manuals, chapters and pages into handbooks and documents."""
