//! What a running solve shows on standard error.

use std::io::IsTerminal;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use planner_core::Progress;
use planner_core::model::Problem;

use super::output::remark;
use crate::schedule::Quality;

/// A solve that ends sooner than this shows no progress line.
const QUIET: Duration = Duration::from_secs(1);

pub struct ProgressLine {
    started: Instant,
    timeout: Duration,
    on_terminal: bool,
    spinner: OnceLock<ProgressBar>,
}

impl ProgressLine {
    pub fn new(started: Instant, timeout: Duration) -> ProgressLine {
        ProgressLine { started, timeout, on_terminal: std::io::stderr().is_terminal(), spinner: OnceLock::new() }
    }

    pub fn is_on_terminal(&self) -> bool {
        self.on_terminal
    }

    pub fn show(&self, problem: &Problem, progress: Progress<'_>) {
        let elapsed = self.started.elapsed();
        let activity = match progress {
            Progress::Improved(solution) => {
                let plan = Quality::of_solution(problem, solution).summary(solution.plan.steps.len());
                let say = || remark(format_args!("after {}: {plan}", in_words(elapsed)));
                return self.spinner.get().map_or_else(say, |spinner| spinner.suspend(say));
            }
            _ if !self.on_terminal || elapsed < QUIET => return,
            Progress::Grounding(statistics) => format!("grounding: {} actions", statistics.ground_actions),
            Progress::Searching(statistics) => format!("searching: {} states", statistics.expanded),
            _ => return,
        };
        let spinner = self.spinner.get_or_init(|| {
            let style = ProgressStyle::with_template("{spinner} {wide_msg}").expect("the template is well formed");
            ProgressBar::new_spinner().with_style(style)
        });
        spinner.set_message(format!("{activity}, {} s of {} s", elapsed.as_secs(), self.timeout.as_secs_f64()));
        spinner.tick();
    }

    pub fn clear(&self) {
        if let Some(spinner) = self.spinner.get() {
            spinner.finish_and_clear();
        }
    }
}

/// `4 ms`, `1.25 s`.
pub fn in_words(duration: Duration) -> String {
    match duration.as_millis() {
        millis @ ..1000 => format!("{} ms", millis.max(1)),
        _ => format!("{:.2} s", duration.as_secs_f64()),
    }
}
