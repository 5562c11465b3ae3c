"""Typesets handbooks and documents as PDF."""
