"""The web app: it edits a study's keys, runs the study, and shows the report's figures."""

__all__: list[str] = []
