"""Adjudication, agreement and history."""
