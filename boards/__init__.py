"""Boards, and the builds that make their bitstreams."""

__all__: list[str] = []
