//! What `--verbose` shows: one line for each `tracing` event of our own crates.
//!
//! A subscriber that ignores spans is short, and saves the start-up and build time of `tracing-subscriber`.

use std::fmt::{self, Write};
use std::time::Instant;

use tracing::field::{Field, Visit};
use tracing::level_filters::LevelFilter;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Level, Metadata, Subscriber};

/// From now on gives each line to `sink`, on the thread of its event. Only the first call in a process counts.
pub fn start(sink: impl Fn(String) + Send + Sync + 'static) {
    let _ = tracing::subscriber::set_global_default(Lines { started: Instant::now(), sink });
}

/// Does `work`, and logs how long it took.
pub fn timed<T>(phase: &'static str, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    tracing::info!(phase, elapsed_ms = started.elapsed().as_secs_f64() * 1e3);
    result
}

struct Lines<S> {
    started: Instant,
    sink: S,
}

impl<S: Fn(String) + Send + Sync + 'static> Subscriber for Lines<S> {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        let library = metadata.target().split("::").next().unwrap_or_default();
        let is_ours = matches!(library, "anml" | "planner_core") || library.starts_with("anml_");
        is_ours && metadata.is_event() && *metadata.level() <= Level::INFO
    }

    fn max_level_hint(&self) -> Option<LevelFilter> {
        Some(LevelFilter::INFO)
    }

    fn event(&self, event: &Event<'_>) {
        let mut line = Line(format!("[{:.3} s]", self.started.elapsed().as_secs_f64()));
        event.record(&mut line);
        (self.sink)(line.0);
    }

    // No span is enabled, so these have nothing to do.
    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn enter(&self, _: &Id) {}

    fn exit(&self, _: &Id) {}
}

struct Line(String);

impl Visit for Line {
    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        let _ = match field.name() {
            "message" => write!(self.0, " {value:?}"),
            name => write!(self.0, " {name}={value:?}"),
        };
    }

    fn record_str(&mut self, field: &Field, value: &str) {
        self.record_debug(field, &format_args!("{value}"));
    }

    fn record_f64(&mut self, field: &Field, value: f64) {
        self.record_debug(field, &format_args!("{value:.2}"));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_info_events_of_our_crates_are_shown() {
        let (sender, lines) = std::sync::mpsc::channel();
        let subscriber = Lines { started: Instant::now(), sink: move |line| sender.send(line).unwrap() };
        tracing::subscriber::with_default(subscriber, || {
            tracing::info!(target: "planner_core::search", search = "lazy", elapsed_ms = 1.5, "found a plan");
            tracing::info!(target: "anml_reader", files = 2);
            tracing::debug!(target: "anml", "detail");
            tracing::info!(target: "salsa::function", "executing");
            tracing::warn!(target: "tower_lsp", "unknown method");
        });
        let lines: Vec<String> = lines.try_iter().map(|line| line.split_once("] ").unwrap().1.to_owned()).collect();
        assert_eq!(lines, ["found a plan search=lazy elapsed_ms=1.50", "files=2"]);
    }
}
