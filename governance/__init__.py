"""Policies, obligations, audit, evidence packs and reports."""
