"""Joins the layers for one command."""
