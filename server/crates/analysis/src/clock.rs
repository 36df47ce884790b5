//! `// anml: clock 2026-03-02T07:00 minutes`: what time it is at time 0, and how long a unit of time lasts.

use chrono::{Datelike, Days, NaiveDate, NaiveTime, Timelike};
use planner_core::model::Number;

use super::lower::closest;
use super::{Diagnostic, Model, rules};
use anml_syntax::source::Location;

const DAY: i64 = 86_400;
const UNITS: [(&str, u32); 4] = [("seconds", 1), ("minutes", 60), ("hours", 3600), ("days", 86_400)];
const EXAMPLE: &str = "as in `// anml: clock 2026-03-02T07:00 minutes`, where the date may be left out";

/// A wall clock. It has no time zone, so every day has 24 hours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clock {
    date: Option<NaiveDate>,
    /// Of the day, at time 0.
    pub seconds: u32,
    pub unit_seconds: u32,
}

/// The word that is wrong, or an empty one where a word is missing, and what to say.
type Fault<'a> = (&'a str, String);

impl Clock {
    /// Reads what follows the word `clock`.
    fn parse(text: &str) -> Result<Clock, Fault<'_>> {
        let words: Vec<&str> = text.split_whitespace().collect();
        let (day, time, rest) = match words[..] {
            [] => return Err((text, format!("a clock needs the time of day at time 0, and a unit, {EXAMPLE}"))),
            [both, ref rest @ ..] if let Some((day, time)) = both.split_once('T') => (Some(day), Some(time), rest),
            [day, time, ref rest @ ..] if day.contains('-') && time.contains(':') => (Some(day), Some(time), rest),
            [day, ref rest @ ..] if day.contains('-') && !day.contains(':') => (Some(day), None, rest),
            [time, ref rest @ ..] => (None, Some(time), rest),
        };
        let date = |day| {
            let date = NaiveDate::parse_from_str(day, "%Y-%m-%d").ok().filter(|it| (1000..=9999).contains(&it.year()));
            date.ok_or_else(|| {
                (day, format!("`{day}` is not a date; write the year, month and day, as in `2026-03-02`"))
            })
        };
        let seconds = |time| {
            let parsed = ["%H:%M", "%H:%M:%S"].iter().find_map(|form| NaiveTime::parse_from_str(time, form).ok());
            let fault = || {
                (time, format!("`{time}` is not a time of day; write one from `00:00` to `23:59`, with no time zone"))
            };
            parsed.map(|time| time.num_seconds_from_midnight()).ok_or_else(fault)
        };
        let (date, seconds) = (day.map(date).transpose()?, time.map_or(Ok(0), seconds)?);
        Ok(Clock { date, seconds, unit_seconds: unit_seconds(text, rest)? })
    }

    /// `2026-03-02`.
    pub fn date(self) -> Option<String> {
        self.date.map(|date| date.to_string())
    }

    /// The days since that of time 0, and the time of day. `None` if that is out of all reason.
    fn read(self, time: Number) -> Option<(u64, NaiveTime)> {
        let elapsed = time.times(i64::from(self.unit_seconds).into()).ok()?.floor().to_i64()?;
        let seconds = elapsed.checked_add(self.seconds.into()).filter(|&seconds| seconds >= 0)?;
        Some(((seconds / DAY) as u64, NaiveTime::from_num_seconds_from_midnight_opt((seconds % DAY) as u32, 0)?))
    }

    fn date_after(self, days: u64) -> Option<NaiveDate> {
        self.date?.checked_add_days(Days::new(days))
    }

    /// `08:50`. On a later day it is `3 Mar 08:50`, or with no date `day 2 08:50`.
    pub fn short(self, time: Number) -> Option<String> {
        let (days, time) = self.read(time)?;
        let has_seconds = !self.unit_seconds.is_multiple_of(60) || !self.seconds.is_multiple_of(60);
        let time = time.format(if has_seconds { "%H:%M:%S" } else { "%H:%M" });
        Some(match self.date_after(days) {
            _ if days == 0 => time.to_string(),
            Some(date) => format!("{} {time}", date.format("%-d %b")),
            None => format!("day {} {time}", days + 1),
        })
    }

    /// `2026-03-03T08:50:00`. With no date the hours go on past 24, which spreadsheets understand: `32:50:00`.
    pub fn full(self, time: Number) -> Option<String> {
        let (days, time) = self.read(time)?;
        match self.date {
            Some(_) => Some(format!("{}T{time}", self.date_after(days)?)),
            None => Some(format!("{:02}:{}", days * 24 + u64::from(time.hour()), time.format("%M:%S"))),
        }
    }
}

/// `minutes`, or `15 minutes`.
fn unit_seconds<'a>(text: &'a str, words: &[&'a str]) -> Result<u32, Fault<'a>> {
    let (count, words) = match words {
        [count, rest @ ..] if count.starts_with(|first: char| !first.is_alphabetic()) => (Some(*count), rest),
        _ => (None, words),
    };
    let choice = "`seconds`, `minutes`, `hours` or `days`";
    let [word, extra @ ..] = words else {
        return Err((&text[text.len()..], format!("the clock needs the unit of the model's times: {choice}")));
    };
    let Some(&(_, seconds)) = UNITS.iter().find(|(name, _)| name == word || name.strip_suffix('s') == Some(word))
    else {
        let meant = closest(word, UNITS.map(|(name, _)| name));
        let advice = meant.map_or_else(|| format!("write {choice}"), |meant| format!("did you mean `{meant}`?"));
        return Err((word, format!("`{word}` is not a unit of time; {advice}")));
    };
    if let [extra, ..] = extra {
        return Err((extra, format!("nothing may follow the clock's unit, {EXAMPLE}")));
    }
    let Some(count) = count else { return Ok(seconds) };
    let total = count.parse::<u32>().ok().filter(|count| (1..=10_000).contains(count)).map(|count| count * seconds);
    total.ok_or_else(|| (count, format!("`{count}` is not a whole number from 1 to 10000")))
}

/// What follows the word `clock`, if a directive starts with it.
pub(super) fn clock_directive(directive: &str) -> Option<&str> {
    directive.strip_prefix("clock").filter(|rest| !rest.starts_with(char::is_alphanumeric))
}

impl Model<'_> {
    /// The first clock comment that is well formed.
    pub fn clock(self) -> Option<Clock> {
        let directives = self.files().into_iter().flat_map(|file| self.directives(file));
        directives.filter_map(|(_, directive)| Clock::parse(clock_directive(directive)?).ok()).next()
    }

    pub fn clock_faults(self) -> Vec<Diagnostic> {
        let (mut faults, mut first) = (Vec::new(), None);
        for file in self.files() {
            for (comment, directive) in self.directives(file) {
                let Some(text) = clock_directive(directive) else { continue };
                let whole = Location::new(file, comment.clone());
                match Clock::parse(text) {
                    Ok(clock) => {
                        let (known, place) = first.get_or_insert((clock, whole.clone()));
                        if *known != clock {
                            let fault =
                                Diagnostic::new(&rules::BAD_CLOCK, whole, "the model already has another clock");
                            faults.push(fault.with_related(place.clone(), "this one counts"));
                        }
                    }
                    Err(("", message)) => faults.push(Diagnostic::new(&rules::BAD_CLOCK, whole, message)),
                    Err((word, message)) => {
                        let before = self.snapshot.text(file).as_str()[comment.clone()].rfind(text).unwrap_or(0);
                        let start = comment.start + before + (word.as_ptr().addr() - text.as_ptr().addr());
                        let location = Location::new(file, start..start + word.len());
                        faults.push(Diagnostic::new(&rules::BAD_CLOCK, location, message));
                    }
                }
            }
        }
        faults
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(clock: &str, time: &str) -> String {
        let (clock, time) = (Clock::parse(clock).unwrap(), time.parse().unwrap());
        format!("{} | {}", clock.short(time).unwrap_or_default(), clock.full(time).unwrap_or_default())
    }

    #[test]
    fn a_time_is_read_off_the_clock() {
        assert_eq!(shown("2026-03-02T07:00 minutes", "110.02"), "08:50 | 2026-03-02T08:50:01");
        assert_eq!(shown("2028-02-28 22:00 hours", "26.5"), "1 Mar 00:30 | 2028-03-01T00:30:00");
        assert_eq!(shown("7:30 15 minutes", "100"), "day 2 08:30 | 32:30:00");
        assert_eq!(shown("23:59:30 second", "29"), "23:59:59 | 23:59:59");
        assert_eq!(shown("2026-12-31 days", "1"), "1 Jan 00:00 | 2027-01-01T00:00:00");
        assert_eq!(shown("07:00 days", "1e30"), " | ");
    }

    #[test]
    fn a_fault_names_its_word() {
        let word = |text| Clock::parse(text).unwrap_err().0;
        assert_eq!(word("2026-02-30T07:00 minutes"), "2026-02-30");
        assert_eq!(word("2026-03-02T07:00Z minutes"), "07:00Z");
        assert_eq!(word("24:00 minutes"), "24:00");
        assert_eq!(word("07:00 minuts"), "minuts");
        assert_eq!(word("07:00 0 minutes"), "0");
        assert_eq!(word("07:00 minutes sharp"), "sharp");
        assert_eq!([word("07:00"), word("")], ["", ""]);
    }
}
