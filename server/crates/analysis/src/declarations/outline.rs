//! What one piece declares, apart from where it does.

use planner_core::model::{Number, Origin};
use smol_str::SmolStr;

use super::ROOT_TYPE;
use super::shape::{Formula, Shape};
use crate::report::Source;
use anml_syntax::syntax::Parsed;
use anml_syntax::syntax::ast::{
    self, AssignmentOperator, Expr, ExprKind, Name, Span, Statement, StatementKind, TimeKind, TypeKind,
};

#[derive(Debug, Default, PartialEq)]
pub struct Outline {
    pub(super) types: Vec<TypeEntry>,
    pub(super) objects: Vec<ObjectEntry>,
    pub(super) fluents: Vec<FluentEntry>,
    pub(super) actions: Vec<ActionEntry>,
    /// The labels, and the bare names in times, of top-level statements.
    pub(super) points: Vec<(SmolStr, PointKind, Origin)>,
    /// The types, wherever they are written, that need something from the whole model: unions, the root type,
    /// and ranges with constants.
    pub(super) shapes: Vec<Shape>,
    /// Names that are given a number, with whether that is only their default.
    pub(super) numbers: Vec<(SmolStr, Number, bool)>,
    pub(super) excused: Vec<SmolStr>,
}

#[derive(Debug, PartialEq)]
pub(super) struct TypeEntry {
    pub name: SmolStr,
    pub origin: Origin,
    /// Each is a parent of the one before it.
    pub parents: Vec<SmolStr>,
    pub has_members: bool,
    pub is_enumerated: bool,
}

#[derive(Debug, PartialEq)]
pub(super) struct ObjectEntry {
    pub name: SmolStr,
    pub origin: Origin,
    pub type_name: SmolStr,
    /// Whether it is one of the values in its type's declaration.
    pub is_listed: bool,
}

#[derive(Debug, PartialEq)]
pub(super) struct FluentEntry {
    pub name: SmolStr,
    pub origin: Origin,
    pub owner: Option<SmolStr>,
    pub constant: bool,
    pub shape: Shape,
    pub parameters: Vec<(SmolStr, Shape)>,
}

#[derive(Debug, PartialEq)]
pub(super) struct ActionEntry {
    pub name: SmolStr,
    pub origin: Origin,
    pub parameters: Option<Vec<(SmolStr, Shape)>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointKind {
    TimePoint,
    Label,
}

/// Where a name is declared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site {
    pub name: Span,
    pub whole: Span,
    /// The text of these two makes its signature.
    pub signature: [Span; 2],
}

/// The outline of a piece, and the sites that its origins stand for.
pub fn outline(parsed: &Parsed, text: &str, piece: u32) -> (Outline, Vec<Site>) {
    let mut outliner = Outliner { parsed, text, piece, outline: Outline::default(), sites: Vec::new() };
    for statement in &parsed.statements {
        outliner.top_level(statement);
        outliner.note_shapes(statement);
        outliner.excuse_misplaced(statement);
    }
    let in_action = |span: Span| {
        let mut actions = parsed.statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Action(action) => Some((action.name.span, statement.span)),
            _ => None,
        });
        actions.any(|(name, whole)| name.end <= span.end && span.end <= whole.end)
    };
    for broken in parsed.broken.iter().filter(|broken| broken.declares && !in_action(broken.span)) {
        outliner.outline.excused.extend(broken.words.iter().map(|word| word.text.clone()));
    }
    (outliner.outline, outliner.sites)
}

/// The name that a time is measured from, if it is not `start` or `end`.
fn time_head(expr: &Expr) -> Option<&Name> {
    let ExprKind::Sum(terms) = &expr.kind else { return expr.as_name() };
    let is_anchored = anchors(expr) > 0;
    terms.iter().filter(|(subtracted, _)| !is_anchored && !subtracted).find_map(|(_, term)| time_head(term))
}

fn anchors(expr: &Expr) -> usize {
    match &expr.kind {
        ExprKind::Sum(terms) => terms.iter().map(|(_, term)| anchors(term)).sum(),
        kind => usize::from(matches!(kind, ExprKind::Anchor(_) | ExprKind::AnchorOf(..))),
    }
}

/// Calls `found` on each name that stands where a time must, and so is a time-point unless it is declared.
/// Decompositions have their own. Outside an action, `end < name` compares with a number.
pub fn implicit_points<'a>(statement: &'a Statement, in_action: bool, found: &mut impl FnMut(&'a Name)) {
    statement.walk(&mut |inner| {
        let times = match &inner.kind {
            StatementKind::Timed { time, .. } => match &time.kind {
                TimeKind::Point(point) => [Some(point), None],
                TimeKind::Interval(from, to) => [Some(from), Some(to)],
                TimeKind::All(_) => [None; 2],
            },
            StatementKind::Expression(expr) => match &expr.kind {
                ExprKind::InRange(test) if test.assigns => {
                    test.base.as_ref().map_or([None; 2], |(base, _)| [Some(&test.left), Some(base)])
                }
                ExprKind::Binary(pair) if in_action && anchors(&pair.left) + anchors(&pair.right) == 1 => {
                    [Some(&pair.left), Some(&pair.right)]
                }
                _ => [None; 2],
            },
            _ => [None; 2],
        };
        for head in times.into_iter().flatten().filter_map(time_head) {
            found(head);
        }
        !matches!(inner.kind, StatementKind::Decomposition(_) | StatementKind::Action(_))
    });
}

/// Calls `found` on each label and what it labels. Decompositions have their own.
pub fn labels<'a>(statement: &'a Statement, found: &mut impl FnMut(&'a Name, Span)) {
    statement.walk(&mut |inner| {
        if let StatementKind::Expression(expr @ Expr { kind: ExprKind::Labelled(..) | ExprKind::Path(_), .. }) =
            &inner.kind
        {
            expr.walk(&mut |part| {
                if let ExprKind::Labelled(name, _) = &part.kind {
                    found(name, part.span);
                }
            });
        }
        !matches!(inner.kind, StatementKind::Decomposition(_) | StatementKind::Action(_))
    });
}

struct Outliner<'a> {
    parsed: &'a Parsed,
    text: &'a str,
    piece: u32,
    outline: Outline,
    sites: Vec<Site>,
}

impl Outliner<'_> {
    fn declare(&mut self, name: &Name, whole: Span, signature: [Span; 2]) -> Origin {
        self.sites.push(Site { name: name.span, whole, signature });
        Source::Declaration { piece: self.piece, index: self.sites.len() as u32 - 1 }.into()
    }

    fn top_level(&mut self, statement: &Statement) {
        let whole = statement.span;
        match &statement.kind {
            StatementKind::Types(types) => self.types(types, whole),
            StatementKind::Instances { type_name, names } => {
                for name in names {
                    let origin = self.declare(name, whole, [whole.to(type_name.span), name.span]);
                    let type_name = type_name.text.clone();
                    self.outline.objects.push(ObjectEntry {
                        name: name.text.clone(),
                        origin,
                        type_name,
                        is_listed: false,
                    });
                }
                self.note_shape(Shape::Named(vec![type_name.text.clone()]));
            }
            StatementKind::Fluents(fluents) => self.fluents(fluents, whole, None),
            StatementKind::Action(action) => {
                let origin = self.declare(&action.name, whole, [action.head, Span::default()]);
                let broken = self.parsed.broken.iter().any(|broken| broken.span.start == whole.start);
                let parameters = (!broken).then(|| self.parameters(&action.parameters));
                self.outline.actions.push(ActionEntry { name: action.name.text.clone(), origin, parameters });
            }
            _ => {
                labels(statement, &mut |name, labelled| self.point(name, PointKind::Label, labelled));
                implicit_points(statement, false, &mut |name| self.point(name, PointKind::TimePoint, name.span));
                self.note_number(statement);
            }
        }
    }

    /// A declaration in the wrong place gets one error, and the uses of its names get none.
    fn excuse_misplaced(&mut self, top: &Statement) {
        let may_have_fluents = matches!(top.kind, StatementKind::Action(_) | StatementKind::Types(_));
        top.walk(&mut |inner| {
            let is_misplaced_within = match &inner.kind {
                _ if std::ptr::eq(inner, top) => false,
                StatementKind::Types(_) | StatementKind::Instances { .. } | StatementKind::When(_) => true,
                StatementKind::Fluents(_) => !may_have_fluents,
                StatementKind::Quantified(quantified) => quantified.universal,
                _ => false,
            };
            if is_misplaced_within {
                self.excuse_declarations(inner);
            }
            !is_misplaced_within
        });
    }

    fn excuse_declarations(&mut self, statement: &Statement) {
        statement.walk(&mut |inner| {
            let names: Vec<&Name> = match &inner.kind {
                StatementKind::Types(types) => types.names.iter().chain(&types.values).collect(),
                StatementKind::Instances { names, .. } => names.iter().collect(),
                StatementKind::Fluents(fluents) => fluents.declarators.iter().map(|own| &own.name).collect(),
                _ => Vec::new(),
            };
            self.outline.excused.extend(names.into_iter().map(|name| name.text.clone()));
            true
        });
    }

    fn point(&mut self, name: &Name, kind: PointKind, whole: Span) {
        let origin = self.declare(name, whole, [whole, Span::default()]);
        self.outline.points.push((name.text.clone(), kind, origin));
    }

    fn types(&mut self, types: &ast::Types, whole: Span) {
        let parents: Vec<SmolStr> = types.parents.iter().map(|parent| parent.text.clone()).collect();
        let last = types.parents.last().or(types.names.last()).filter(|_| types.values.is_empty());
        let head = last.map_or(whole, |last| whole.to(last.span));
        for name in &types.names {
            let origin = self.declare(name, whole, [head, Span::default()]);
            let (parents, has_members) = (parents.clone(), !types.members.is_empty());
            let is_enumerated = !types.values.is_empty();
            self.outline.types.push(TypeEntry { name: name.text.clone(), origin, parents, has_members, is_enumerated });
        }
        for value in &types.values {
            let origin = self.declare(value, value.span, [types.names[0].span, value.span]);
            let (name, type_name) = (value.text.clone(), types.names[0].text.clone());
            self.outline.objects.push(ObjectEntry { name, origin, type_name, is_listed: true });
        }
        for member in &types.members {
            if let (StatementKind::Fluents(fluents), [owner]) = (&member.kind, &types.names[..]) {
                self.fluents(fluents, member.span, Some(&owner.text));
            }
        }
        for parent in parents {
            self.note_shape(Shape::Named(vec![parent]));
        }
    }

    fn fluents(&mut self, fluents: &ast::Fluents, whole: Span, owner: Option<&SmolStr>) {
        for declarator in &fluents.declarators {
            let origin = self.declare(&declarator.name, whole, [fluents.head, declarator.span]);
            self.outline.fluents.push(FluentEntry {
                name: declarator.name.text.clone(),
                origin,
                owner: owner.cloned(),
                constant: fluents.constant,
                shape: Shape::new(&fluents.value_type, self.text),
                parameters: self.parameters(&declarator.parameters),
            });
            if let (Some(default), None, true) = (&declarator.default, owner, fluents.constant) {
                self.note_value(&declarator.name, default, true);
            }
        }
    }

    fn parameters(&self, parameters: &[ast::Parameter]) -> Vec<(SmolStr, Shape)> {
        let entry = |own: &ast::Parameter| (own.name.text.clone(), Shape::new(&own.value_type, self.text));
        parameters.iter().map(entry).collect()
    }

    fn note_number(&mut self, statement: &Statement) {
        statement.walk(&mut |inner| {
            if let StatementKind::Expression(Expr { kind: ExprKind::Assignment(assignment), .. }) = &inner.kind
                && let (Some(name), AssignmentOperator::Assign) = (assignment.left.as_name(), assignment.operator)
            {
                self.note_value(name, &assignment.right, false);
            }
            true
        });
    }

    fn note_value(&mut self, name: &Name, value: &Expr, is_default: bool) {
        if let Some(number) = Formula::new(value, self.text).value(&|_| None) {
            self.outline.numbers.push((name.text.clone(), number, is_default));
        }
    }

    fn note_shapes(&mut self, statement: &Statement) {
        statement.walk(&mut |inner| {
            match &inner.kind {
                StatementKind::Fluents(fluents) => {
                    self.note_type(&fluents.value_type);
                    for declarator in &fluents.declarators {
                        self.note_parameters(&declarator.parameters);
                        for default in declarator.default.iter() {
                            self.note_quantifiers(default);
                        }
                    }
                }
                StatementKind::Action(action) => self.note_parameters(&action.parameters),
                StatementKind::Quantified(quantified) => self.note_parameters(&quantified.parameters),
                StatementKind::Expression(expr) => self.note_quantifiers(expr),
                StatementKind::Objective(objective) => self.note_quantifiers(&objective.value),
                StatementKind::Preference(preference) => {
                    if let Some(weight) = &preference.weight {
                        self.note_quantifiers(weight);
                    }
                }
                StatementKind::Timed { time, .. } => match &time.kind {
                    TimeKind::Point(point) => self.note_quantifiers(point),
                    TimeKind::Interval(from, to) => {
                        self.note_quantifiers(from);
                        self.note_quantifiers(to);
                    }
                    TimeKind::All(_) => {}
                },
                _ => {}
            }
            true
        });
    }

    fn note_quantifiers(&mut self, expr: &Expr) {
        expr.walk(&mut |part| match &part.kind {
            ExprKind::Quantified(quantified) => {
                self.note_parameters(&quantified.parameters);
                for inner in quantified.body.iter() {
                    self.note_shapes(inner);
                }
            }
            ExprKind::Summation(summation) => self.note_parameters(&summation.parameters),
            _ => {}
        });
    }

    fn note_parameters(&mut self, parameters: &[ast::Parameter]) {
        for parameter in parameters.iter() {
            self.note_type(&parameter.value_type);
        }
    }

    fn note_type(&mut self, written: &ast::Type) {
        if written.kind != TypeKind::Boolean {
            self.note_shape(Shape::new(written, self.text));
        }
    }

    fn note_shape(&mut self, shape: Shape) {
        let needs_model = match &shape {
            Shape::Named(names) => names.len() > 1 || names[0] == ROOT_TYPE,
            other => !other.constants().is_empty(),
        };
        if needs_model {
            self.outline.shapes.push(shape);
        }
    }
}
