"""Declarations that all the benchmark's problems have."""

from __future__ import annotations


def names(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def instances(**types: list[str]) -> list[str]:
    return [f"instance {name} {', '.join(objects)};" for name, objects in types.items()]
