//! The user's settings, read leniently: one wrong value costs only itself.

use std::time::{Duration, Instant};

use planner_core::{Cancel, Limits};
use serde_json::Value;

/// A year, in seconds or in megabytes, is as good as no limit and overflows nothing.
const GREATEST_LIMIT: f64 = 31_536_000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub seconds: f64,
    pub megabytes: f64,
    pub improve_seconds: f64,
    pub solve_on_save: bool,
    pub schedule_hints: bool,
    pub offset_hints: bool,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            seconds: 60.0,
            megabytes: 2000.0,
            improve_seconds: 2.0,
            solve_on_save: false,
            schedule_hints: true,
            offset_hints: true,
        }
    }
}

impl Settings {
    /// These settings with `given` laid over them, and a complaint about each wrong value.
    pub fn overlaid(mut self, given: &Value) -> (Settings, Vec<String>) {
        let mut complaints = Vec::new();
        let limits = [("solve.timeLimit", &mut self.seconds), ("solve.memoryLimit", &mut self.megabytes)];
        for (name, limit) in limits {
            let Some(value) = look_up(given, name) else { continue };
            match value.as_f64().filter(|&number| number > 0.0) {
                Some(number) => *limit = number.min(GREATEST_LIMIT),
                None => complaints.push(format!("`anml.{name}` must be a number above 0, not {value}. Using {limit}")),
            }
        }
        if let Some(value) = look_up(given, "solve.improveSeconds") {
            match value.as_f64().filter(|&number| number >= 0.0) {
                Some(number) => self.improve_seconds = number.min(GREATEST_LIMIT),
                None => complaints.push(format!(
                    "`anml.solve.improveSeconds` must be a number from 0 up, not {value}. Using {}",
                    self.improve_seconds
                )),
            }
        }
        let switches = [
            ("solve.onSave", &mut self.solve_on_save),
            ("hints.schedule", &mut self.schedule_hints),
            ("hints.offsets", &mut self.offset_hints),
        ];
        for (name, switch) in switches {
            let Some(value) = look_up(given, name) else { continue };
            match value.as_bool() {
                Some(on) => *switch = on,
                None => complaints.push(format!("`anml.{name}` must be true or false, not {value}. Using {switch}")),
            }
        }
        (self, complaints)
    }

    /// Limits for work that starts now.
    pub fn limits(&self, cancel: &Cancel) -> Limits {
        let mut limits = Limits::default();
        limits.deadline = Instant::now() + Duration::from_secs_f64(self.seconds);
        limits.memory = crate::machine::affordable_memory((self.megabytes * 1e6) as usize);
        limits.cancel = cancel.clone();
        limits
    }
}

/// Editors nest the parts of a name or join them with dots, and may or may not put `anml` in front.
fn look_up<'a>(given: &'a Value, name: &str) -> Option<&'a Value> {
    fn descend<'a>(value: &'a Value, name: &str) -> Option<&'a Value> {
        let nested = || name.split_once('.').and_then(|(first, rest)| descend(value.get(first)?, rest));
        value.get(name).or_else(nested).filter(|value| !value.is_null())
    }
    descend(given, &format!("anml.{name}")).or_else(|| descend(given, name))
}
