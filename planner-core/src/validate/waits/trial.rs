//! Asks the validator about a plan with some steps moved, where the links cannot tell.

use std::cell::Cell;

use crate::model::Number;
use crate::validate::instance::fit_makespan;
use crate::validate::run::Checker;
use crate::validate::{Violation, ViolationKind, locals};

/// The validator's work for all the trials of one plan: a few tenths of a second.
const MOST_WORK: u64 = 400_000;

pub(super) enum Verdict {
    Valid,
    Invalid(Box<Violation>),
    Unknown,
}

pub(super) struct Trials<'a> {
    checker: Checker<'a>,
    spent: Cell<u64>,
}

impl<'a> Trials<'a> {
    pub fn new(checker: Checker<'a>) -> Trials<'a> {
        Trials { checker, spent: Cell::new(0) }
    }

    pub fn are_used_up(&self) -> bool {
        self.spent.get() >= MOST_WORK
    }

    /// `delays` has steps, each with how much later it starts.
    pub fn judge(&self, delays: &[(usize, Number)]) -> Verdict {
        if self.are_used_up() {
            return Verdict::Unknown;
        }
        let (context, mut moved) = (self.checker.context, self.checker.instances.to_vec());
        for &(step, delay) in delays {
            let (Ok(start), Ok(end)) = (moved[step].start.plus(delay), moved[step].end.plus(delay)) else {
                return Verdict::Unknown;
            };
            (moved[step].start, moved[step].end) = (start, end);
        }
        fit_makespan(&mut moved);
        locals::forget(context.problem, &mut moved);
        let began = context.work();
        let result = locals::search(context, &mut moved);
        self.spent.set(self.spent.get() + context.work() - began);
        match result {
            Ok(_) => Verdict::Valid,
            Err(violation) if violation.kind == ViolationKind::Undecided => Verdict::Unknown,
            Err(violation) => Verdict::Invalid(violation),
        }
    }
}
