//! Gives reports, timing findings and the planner's findings their places in the files, and their fixes.

use planner_core::model::{Domain, FluentId, Number, Origin, Value};
use planner_core::{Finding, FindingKind};

use super::initial::spell_variable;
use super::queries::{self, Placed};
use super::report::{Change, Place, Report, Source};
use super::{Diagnostic, Edit, Fix, Model, Related, Severity, Snapshot, rules};
use crate::timing::{self, Part};
use anml_syntax::source::{FileId, Location, TextRange, line_ending};
use anml_syntax::syntax::ast::StatementKind;
use anml_syntax::syntax::{ErrorKind, SyntaxError, code_tokens};

/// An edit whose new lines end as the file's do.
pub(super) fn edit(snapshot: &Snapshot, location: Location, text: &str) -> Edit {
    let text = match text.contains('\n') && !text.contains('\r') {
        true => text.replace('\n', line_ending(snapshot.text(location.file).as_str())),
        false => text.to_owned(),
    };
    Edit { location, text }
}

pub(super) fn syntax_error(snapshot: &Snapshot, placed: Placed, error: &SyntaxError) -> Diagnostic {
    let rule = match error.kind {
        ErrorKind::Syntax => &rules::SYNTAX,
        ErrorKind::Foreign => &rules::FOREIGN_SYNTAX,
        ErrorKind::Limit => &rules::LIMIT_EXCEEDED,
    };
    let mut diagnostic = Diagnostic::new(rule, placed.locate(error.span), &error.message);
    if let Some((span, message)) = &error.related {
        diagnostic = diagnostic.with_related(placed.locate(*span), message);
    }
    if let Some((title, span, text)) = &error.fix {
        diagnostic.fixes.push(Fix { title: title.clone(), edits: vec![edit(snapshot, placed.locate(*span), text)] });
    }
    diagnostic
}

impl Model<'_> {
    fn fix(self, title: impl Into<String>, file: FileId, edits: &[(TextRange, &str)]) -> Fix {
        let edits = edits.iter().map(|(range, text)| edit(self.snapshot, Location::new(file, range.clone()), text));
        Fix { title: title.into(), edits: edits.collect() }
    }

    pub(super) fn place_report(self, placed: Option<Placed>, report: &Report) -> Option<Diagnostic> {
        let locate = |place| match place {
            Place::Span(span) => Some(placed?.locate(span)),
            Place::Origin(origin) => self.locate(origin),
        };
        let location = locate(report.place).unwrap_or_else(|| self.nowhere());
        let mut diagnostic = Diagnostic::new(report.rule, location, &report.message).with_severity(report.severity);
        let related =
            |(place, message): &(Place, String)| Some(Related { location: locate(*place)?, message: message.clone() });
        diagnostic.related = report.related.iter().filter_map(related).collect();
        for (title, change) in &report.fixes {
            let Placed { file, start, .. } = placed?;
            diagnostic.fixes.push(match change {
                Change::Replace(span, text) => self.fix(title, file, &[(span.offset_by(start), text)]),
                Change::AddAbove(span, line) => {
                    let above = self.above_comments(file, start + span.start as usize);
                    self.fix(title, file, &[(above..above, &format!("{line}\n"))])
                }
            });
        }
        Some(diagnostic)
    }

    /// Where the `//` comments directly above a statement start, or else the statement itself.
    fn above_comments(self, file: FileId, statement: usize) -> usize {
        let text = self.snapshot.text(file);
        let mut line = text.line_of(statement);
        if !text.as_str()[text.line_range(line).start..statement].trim().is_empty() {
            return statement;
        }
        let is_comment = |line: &str| line.trim_start().starts_with("//") && !line.contains("anml: domain");
        while line > 0 && is_comment(&text.as_str()[text.line_range(line - 1)]) {
            line -= 1;
        }
        text.line_range(line).start
    }

    /// The place for what is about no one statement: the start of the last file.
    pub(super) fn nowhere(self) -> Location {
        Location::new(self.files().last().copied().unwrap_or(FileId(0)), 0..0)
    }

    fn locate_part(self, place: timing::Place) -> Option<Location> {
        let Some(parts) = self.parts(place.origin) else { return self.locate(place.origin) };
        let range = match place.part {
            Part::Statement => None,
            Part::Interval => parts.time,
            Part::From => parts.from,
            Part::To => parts.to,
        };
        Some(Location::new(parts.file, range.unwrap_or(parts.statement)))
    }

    pub(super) fn place_timing(self, finding: &timing::Finding) -> Option<Diagnostic> {
        let related = |(place, message): &(timing::Place, String)| {
            Some(Related { location: self.locate_part(*place)?, message: message.clone() })
        };
        Some(Diagnostic {
            rule: finding.kind.rule(),
            severity: if finding.error { Severity::Error } else { Severity::Warning },
            location: self.locate_part(finding.place)?,
            message: finding.message.clone(),
            label: Some(finding.label.clone()).filter(|label| !label.is_empty()),
            related: finding.related.iter().filter_map(related).collect(),
            fixes: finding.fixes.iter().filter_map(|fix| self.timing_fix(fix)).collect(),
        })
    }

    /// `None` where the edit would change more than the statement that it is meant for.
    fn timing_fix(self, fix: &timing::Fix) -> Option<Fix> {
        let parts = self.parts(fix.origin)?;
        let text = self.snapshot.text(parts.file).as_str();
        let make = |edits: &[(TextRange, &str)]| Some(self.fix(&fix.title, parts.file, edits));
        let is_all = parts.from.clone().is_some_and(|from| &text[from] == "all");
        match &fix.edit {
            timing::Edit::OpenStart if parts.shared_time => {
                let time = parts.time?;
                let own = match is_all {
                    true => format!("(start, end{} ", &text[time.end - 1..time.end]),
                    false => format!("({} ", &text[time.start + 1..time.end]),
                };
                make(&[(parts.expression.start..parts.expression.start, &own)])
            }
            timing::Edit::OpenStart if is_all => {
                let bracket = parts.time?.start;
                make(&[(bracket..parts.from?.end, "(start, end")])
            }
            timing::Edit::OpenStart => {
                let bracket = parts.time?.start;
                make(&[(bracket..bracket + 1, "(")])
            }
            timing::Edit::SwapEnds => {
                let (from, to) = parts.from.zip(parts.to).filter(|(from, to)| from != to)?;
                make(&[(from.clone(), &text[to.clone()]), (to, &text[from])])
            }
            timing::Edit::ReplaceTime(part, new) => match part {
                Part::From if !is_all => make(&[(parts.from?, new)]),
                Part::To if !is_all => make(&[(parts.to?, new)]),
                Part::Interval => make(&[(parts.time?, new)]),
                _ => None,
            },
            timing::Edit::Replace(new) => make(&[(parts.statement, new)]),
            timing::Edit::AddToAction(new) => {
                let first = self.first_statement_beside(fix.origin, parts.expression.start)?;
                let line_start = text[..first].trim_end_matches([' ', '\t']);
                let separator = if line_start.ends_with(['\n', '\r']) {
                    format!("\n{}", &text[line_start.len()..first])
                } else {
                    " ".into()
                };
                make(&[(first..first, &format!("{new};{separator}"))])
            }
        }
    }

    /// The start of the first statement of the innermost action or decomposition around `offset`.
    fn first_statement_beside(self, origin: Origin, offset: usize) -> Option<usize> {
        let Source::Statement { piece, .. } = origin.into() else { return None };
        let placed = self.piece(piece)?;
        let mut first = None;
        for statement in &queries::parsed(self.db(), placed.piece).statements {
            statement.walk(&mut |inner| {
                let around = inner.span.touches((offset - placed.start) as u32);
                match &inner.kind {
                    StatementKind::Action(action) if around => first = action.body.first(),
                    StatementKind::Decomposition(body) if around => first = body.first(),
                    _ => {}
                }
                around
            });
        }
        Some(placed.start + first?.span.start as usize)
    }

    /// One of the planner's findings, about the problem of this model or of one that differs only in comments.
    pub fn diagnostic(self, finding: &Finding) -> Diagnostic {
        let location = finding.origin.and_then(|origin| self.locate(origin)).unwrap_or_else(|| self.nowhere());
        let severity = match finding.kind {
            FindingKind::Unsupported | FindingKind::TooLarge => Severity::Error,
            FindingKind::PartialProof => Severity::Info,
            _ => Severity::Warning,
        };
        let mut diagnostic =
            Diagnostic::new(rules::for_finding(&finding.kind), location, &finding.message).with_severity(severity);
        for note in &finding.related {
            diagnostic
                .related
                .extend(self.locate(note.origin).map(|location| Related { location, message: note.message.clone() }));
        }
        diagnostic.fixes.extend(finding.repairs.iter().filter_map(|repair| self.repair_fix(repair)));
        if let FindingKind::MissingValue { fluent, arguments } = &finding.kind {
            diagnostic.fixes.extend(self.missing_value_fixes(*fluent, arguments).into_iter().flatten());
        }
        diagnostic
    }

    /// Adds the values after the fluent's last initial value, or else gives the fluent a default.
    fn missing_value_fixes(self, id: FluentId, missing: &[Vec<Value>]) -> Option<[Fix; 2]> {
        let problem = &self.symbols().problem;
        let fluent = problem.fluents.get(id.index())?;
        let value = match fluent.domain {
            Domain::Integer(least, greatest) | Domain::Rational(least, greatest) => {
                let at_least = least.map_or(Number::ZERO, |least| least.max(Number::ZERO));
                Value::Number(greatest.map_or(at_least, |greatest| greatest.min(at_least)))
            }
            finite => problem.values(finite).next()?,
        };
        let value = problem.value_name(value);
        let time = if fluent.constant { "" } else { "[start] " };
        let statement = |arguments: &Vec<Value>| {
            let names: Vec<String> = arguments.iter().map(|&argument| problem.value_name(argument)).collect();
            format!("{time}{} := {value};", spell_variable(&fluent.name, &names))
        };
        let lines: Vec<String> = missing.iter().map(statement).collect();
        let title = match &lines[..] {
            [only] => format!("Add `{only}`"),
            all => format!("Add {} initial values", all.len()),
        };
        let initial = queries::initial_state(self.db(), self.key);
        let given =
            initial.entries().filter(|entry| entry.fluent == id).last().and_then(|entry| self.parts(entry.origin));
        let beside = given.and_then(|parts| Some((parts.file, self.line_end_after(parts.file, parts.statement.end)?)));
        let last_file = self.nowhere().file;
        let (file, at) = beside.unwrap_or((last_file, self.snapshot.text(last_file).as_str().trim_end().len()));
        let added = self.fix(title, file, &[(at..at, &format!("\n{}", lines.join("\n")))]);

        let (placed, site) = self.site(fluent.origin)?;
        let end = placed.locate(site.signature[1]).range.end;
        let title = format!("Give `{}` the default {value}", fluent.name);
        Some([added, self.fix(title, placed.file, &[(end..end, &format!(" := {value}"))])])
    }

    /// The end of the line on which a statement ends, if only its `;` and a `//` comment follow it there.
    fn line_end_after(self, file: FileId, statement_end: usize) -> Option<usize> {
        let text = self.snapshot.text(file);
        let end = text.line_range(text.line_of(statement_end)).end;
        let rest = &text.as_str()[statement_end..end];
        (code_tokens(rest, 0).map(|token| token.text(rest)).eq([";"]) && !rest.contains("/*")).then_some(end)
    }
}
