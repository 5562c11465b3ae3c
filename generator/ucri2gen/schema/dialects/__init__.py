"""Translates each draft and OpenAPI dialect into 2020-12, and checks the result."""
