"""Prometheus metrics. With several workers, each writes to shared files and any of them reports the sum."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector

from laura_service.errors import Refusal

_SECONDS = (0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.05, 0.25, 1, 5, 30)


class Metrics:
    """The counters. Looking up a labelled child costs more than counting, so the children are cached."""

    def __init__(self, count_jobs: Callable[[], Mapping[str, int]]) -> None:
        self._count_jobs, self._own = count_jobs, CollectorRegistry()

        def counter(name: str, meaning: str, *labels: str) -> Any:
            return cache(Counter(name, meaning, labels, registry=self._own).labels)

        self._decisions = counter("laura_decisions", "Decisions served. Mode 0 is outage.", "scheme", "tm")
        self._outages = counter("laura_outages", "Decisions that were outages.", "scheme", "reason")
        self._requests = counter("laura_requests", "HTTP requests answered.", "route", "status")
        latency = Histogram("laura_request_seconds", "Time to answer.", ["route"], buckets=_SECONDS, registry=self._own)
        self._latency = cache(latency.labels)

    def count_decisions(self, outcomes: Mapping[tuple[str, int, str | None], int]) -> None:
        """Count decisions, given by their scheme, mode and reason for outage."""
        for (scheme, tm, outage_reason), count in outcomes.items():
            self._decisions(scheme, tm).inc(count)
            if outage_reason:
                self._outages(scheme, outage_reason).inc(count)

    def count_request(self, route: str, status: int, seconds: float) -> None:
        """Count an answered request, under its route's template."""
        self._requests(route, status).inc()
        self._latency(route).observe(seconds)

    def collect(self) -> Iterator[Metric]:
        """Everything to report. Jobs are counted in their store, which all workers share."""
        shared = "PROMETHEUS_MULTIPROC_DIR" in os.environ
        yield from (MultiProcessCollector(None) if shared else self._own).collect()  # type: ignore[no-untyped-call]
        with suppress(Refusal):
            jobs = GaugeMetricFamily("laura_jobs", "Stored jobs.", labels=["status"])
            for status, count in self._count_jobs().items():
                jobs.add_metric([status], count)
            yield jobs

    def render(self) -> bytes:
        """Prometheus's text format."""
        return generate_latest(self)
