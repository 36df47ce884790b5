//! The proof by counting: the steps that every plan has use up more of some stocks than a plan can have.

use super::causes::Causes;
use super::chain::Chain;
use super::demands::{Allowance, Choice, Demand, Demands, sum};
use super::given::source_of;
use super::release::release_for;
use super::stocks::{Stock, Supply};
use super::words::{Words, listed};
use super::writer::writers;
use super::{finding, note};
use crate::ground::GroundId;
use crate::model::{ActionId, Number, Origin};
use crate::{Finding, FindingKind, Note};

/// No more statements of one kind than this are named.
pub(super) const MOST_NAMED: usize = 3;

pub(super) type Charges<'d> = [(&'d Demand<'d>, Number)];

pub(super) struct Shortage<'d> {
    demands: &'d Demands<'d>,
    pool: Vec<Stock>,
    charges: Vec<(&'d Demand<'d>, Number)>,
    supplies: Vec<Supply>,
    /// What is taken and will come back, but cannot have done so when the last step takes its share.
    outstanding: Number,
}

impl<'d> Shortage<'d> {
    pub fn find(demands: &'d Demands<'d>) -> Option<Shortage<'d>> {
        let (ledger, allowance) = (&demands.ledger, Allowance::new());
        let taken = |choice: &Choice, stock| {
            ledger.flow(choice.effect.action, stock, choice.least).map(|flow| flow.peak_and_kept()).unwrap_or_default()
        };
        let pools = demands.pools(|demand, choice, stock| {
            stock.is_number() || (!demands.has_to_itself(demand, stock) && taken(choice, stock).1 > Number::ZERO)
        });
        pools.into_iter().find_map(|pool| {
            let initial = sum(pool.iter().map(|&stock| ledger.initial(stock)).collect::<Option<Vec<_>>>()?)?;
            let mut charges = demands.charges(&pool, &allowance, |_, choice, stock| Some(taken(choice, stock).1))?;
            // A stock that is only borrowed can still be too small for one step.
            let only =
                Some(pool[0]).filter(|&own| pool.len() == 1 && ledger.floor(own).is_some_and(|floor| !floor.is_final));
            if charges.is_empty() && only.is_some() {
                let peaks = demands.charges(&pool, &allowance, |_, choice, stock| Some(taken(choice, stock).0))?;
                let largest = peaks.into_iter().max_by_key(|(demand, peak)| peak.divided_by(demand.times).ok());
                charges.extend(largest.map(|(demand, _)| (demand, Number::ZERO)));
            }
            let used = sum(charges.iter().map(|(_, charge)| *charge)).filter(|_| !charges.is_empty())?;
            if used <= initial && !pool[0].is_number() {
                return None;
            }
            let supplies: Vec<Supply> = pool.iter().map(|&stock| ledger.supply(stock)).collect::<Option<_>>()?;
            let total = sum(supplies.iter().map(|supply| supply.total))?;
            let mut outstanding = Number::ZERO;
            // Look at the instant when the last of these steps has taken the most. The others have taken what they
            // keep by then, and nothing that only follows from this one has come back.
            if let Some(stock) = only.filter(|_| used <= total) {
                allowance.spend(charges.len() * supplies[0].refills.len())?;
                let each = charges.iter().map(|&(demand, charge)| {
                    let peak = demand.choices.iter().map(|choice| taken(choice, stock).0).min()?;
                    let own = peak.minus(charge.divided_by(demand.times).ok()?).ok()?;
                    own.plus(demands.refills_after(demand, stock, &supplies[0])?).ok()
                });
                outstanding = each.min()??;
            }
            (used.plus(outstanding).ok()? > total).then_some(Shortage { demands, pool, charges, supplies, outstanding })
        })
    }

    /// With `causes`, it also says why the actions that would help do not.
    pub fn finding(&self, words: Words<'_>, causes: Option<&mut Causes<'_, '_>>) -> Option<Finding> {
        let (demands, ledger, stock) = (self.demands, &self.demands.ledger, self.pool[0]);
        let needed = sum(self.charges.iter().map(|(_, charge)| *charge))?.plus(self.outstanding).ok()?;
        let initial = sum(self.supplies.iter().map(|supply| supply.initial))?;
        let added = sum(self.supplies.iter().map(|supply| supply.total))?.minus(initial).ok()?;
        let (names, takers) = (demands.names(words, &self.pool), demands.takers(&self.pool, &self.charges));
        let mut related = Vec::new();
        let (origin, message) = if stock.is_number() {
            let floor = ledger.floor(stock)?;
            // What comes back too late is left out of what is to come, where it can be.
            let late = self.outstanding.min(added);
            let (needed, added) = (needed.minus(late).ok()?, added.minus(late).ok()?);
            let are = if initial == Number::ONE { "is" } else { "are" };
            let mut message = match stock {
                Stock::Room(_) => {
                    format!("the goals need room for {needed} in {names}, and there is room for {initial}")
                }
                _ => format!("the goals need {needed} of {names}, and there {are} {initial}"),
            };
            if floor.value != Number::ZERO && matches!(stock, Stock::Amount(_)) && self.pool.len() == 1 {
                message += &format!(" above the {} that must be left", floor.value);
            }
            if added > Number::ZERO {
                message += &format!(", with at most {added} more to come in time");
            }
            for &(origin, action, charge) in takers.iter().take(MOST_NAMED) {
                let charge = if self.charges[0].1 == Number::ZERO { needed } else { charge };
                related.push(note(
                    origin,
                    format!("{charge} of that is for steps such as `{}`", words.problem[action].name),
                ));
            }
            related.extend(floor.goal.map(|goal| note(goal, "this is the limit".to_owned())));
            (demands.source(words, stock)?, message)
        } else {
            let (origin, action, _) = *takers.first()?;
            let (taker, which) = (&words.problem[action].name, if self.pool.len() > 1 { "one of " } else { "" });
            let back = match added == Number::ZERO {
                true => "nothing gives it back",
                false => "it is not given back often enough",
            };
            let release =
                release_for(words.problem, origin).filter(|own| own.action != action && added == Number::ZERO);
            related.extend(release.map(|release| {
                let name = &words.problem[release.action].name;
                note(
                    words.problem[release.action].origin,
                    format!("`{name}` ends what `{taker}` began, and does not give it back"),
                )
            }));
            let (most, needed) = (times(initial.plus(added).ok()?), times(needed));
            (
                origin,
                format!(
                    "`{taker}` takes {which}{names}, and {back}, so it can be taken {most}, but the goals need it {needed}"
                ),
            )
        };
        // A refill that cannot work is more likely to be the slip than the stock is.
        let (mut origin, mut message) = (origin, message);
        let refill = self.broken_refill(words, causes);
        if let (Some(cause), Some(root)) = (refill.first(), refill.last()) {
            related.insert(0, note(origin, "this is what runs short".to_owned()));
            (origin, message) = (root.origin, format!("{message}: {}", cause.message));
            related.extend(refill);
        } else if let Some(idle) = self.idle_action(words) {
            message = format!("{message}; {}", idle.message);
            related.push(idle);
        }
        related.extend(goal_notes(words, &self.charges));
        Some(finding(FindingKind::Shortage, origin, message, related))
    }

    /// Why a statement that would add to the stock never does.
    fn broken_refill(&self, words: Words<'_>, causes: Option<&mut Causes<'_, '_>>) -> Vec<Note> {
        let (ledger, task, stock) = (&self.demands.ledger, self.demands.ledger.task, self.pool[0]);
        let name = |action| words.action(task, action);
        if let Some(&(action, origin)) = ledger.idle_refills(stock).unwrap_or_default().first() {
            return vec![note(origin, format!("`{}` only adds to it where there is more than at first", name(action)))];
        }
        if let Stock::Fact(fact) = stock
            && let Some(setter) = ledger.writers.setters(fact).find(|&own| ledger.writers.is_redundant(own, fact))
            && let Some(need) = task.actions[setter.action].needs().find(|need| need.is(fact))
        {
            let (step, test) = (name(setter.action), words.test(&need.test));
            return vec![note(need.origin, format!("`{step}` would restore it, but itself needs `{test}`"))];
        }
        let fluent = task.vocabulary.variables[ledger.variable(stock)].name.as_ref().map(|(fluent, _)| *fluent);
        let mut actions = (0..).map(ActionId).zip(&words.problem.actions);
        let dead = actions.find(|(id, action)| {
            writers(&action.body).any(|own| Some(own.target.fluent) == fluent) && self.steps_of(*id).next().is_none()
        });
        dead.zip(causes).map(|((id, _), causes)| Chain::for_action(causes, id).root_notes()).unwrap_or_default()
    }

    fn idle_action(&self, words: Words<'_>) -> Option<Note> {
        let (_, action) = (0..).map(ActionId).zip(&words.problem.actions).find(|&(id, _)| {
            self.steps_of(id).next().is_some() && self.steps_of(id).all(|step| self.demands.ledger.only_borrows(step))
        })?;
        Some(note(action.origin, format!("`{}` leaves nothing changed, so it may lack an effect", action.name)))
    }

    fn steps_of(&self, action: ActionId) -> impl Iterator<Item = GroundId> {
        let ledger = &self.demands.ledger;
        ledger
            .task
            .step_ids()
            .filter(move |&own| ledger.task.actions[own].schema == Some(action) && ledger.can_run(own))
    }
}

impl Demands<'_> {
    /// What can be added to `stock` only after the demand's step has taken from it, if there can be just one such step.
    fn refills_after(&self, demand: &Demand<'_>, stock: Stock, supply: &Supply) -> Option<Number> {
        let (ledger, actions) = (&self.ledger, demand.actions().collect::<Vec<GroundId>>());
        let uses_up = |action, token| {
            ledger.flow(action, token, Number::ZERO).is_some_and(|flow| flow.peak_and_kept().1 >= Number::ONE)
        };
        let is_once = demand.choices[0].takings.iter().any(|&(token, _)| {
            actions.iter().all(|&action| uses_up(action, token))
                && ledger.supply(token).is_some_and(|own| own.total <= Number::ONE)
        });
        let follows = |source: Stock| {
            let Stock::Fact(fact) = source else { return false };
            let needs_it_first = |action: GroundId| {
                let ground = &ledger.task.actions[action];
                ground.moments[0].reads.iter().any(|need| need.is(fact))
                    || ledger.takings(action).iter().all(|own| own.0 != source)
            };
            is_once && ledger.comes_after(fact, &actions, stock) && ledger.users(stock).all(needs_it_first)
        };
        sum(supply.refills.iter().filter(|(source, _)| follows(*source)).map(|(_, most)| *most))
    }

    pub fn names(&self, words: Words<'_>, pool: &[Stock]) -> String {
        let mut names: Vec<String> = pool.iter().map(|&stock| words.variable(self.ledger.variable(stock))).collect();
        names.dedup();
        listed(&names)
    }

    /// The statement that gives the stock's variable its first value.
    pub fn source(&self, words: Words<'_>, stock: Stock) -> Option<Origin> {
        let (fluent, arguments) = words.vocabulary.variables[self.ledger.variable(stock)].name.as_ref()?;
        Some(source_of(words.problem, *fluent, &words.vocabulary.values(arguments)).1)
    }

    /// The statements that take from the pool, each with its action and its share of the charges, largest first. A
    /// demand counts for the statement of its first choice.
    pub fn takers(&self, pool: &[Stock], charges: &Charges<'_>) -> Vec<(Origin, ActionId, Number)> {
        let mut takers: Vec<(Origin, ActionId, Number)> = Vec::new();
        for (demand, charge) in charges {
            let first = &demand.choices[0];
            let taking = first.takings.iter().find(|(stock, _)| pool.contains(stock));
            let Some((&(_, origin), action)) = taking.zip(self.ledger.task.actions[first.effect.action].schema) else {
                continue;
            };
            match takers.iter_mut().find(|(known, ..)| *known == origin) {
                Some((.., share)) => *share = share.plus(*charge).unwrap_or(*share),
                None => takers.push((origin, action, *charge)),
            }
        }
        takers.sort_by_key(|(.., share)| std::cmp::Reverse(*share));
        takers
    }
}

/// A note on each of the first few goal statements behind the charges.
pub(super) fn goal_notes(words: Words<'_>, charges: &Charges<'_>) -> Vec<Note> {
    let mut goals: Vec<(Origin, Vec<String>)> = Vec::new();
    for (Demand { goal, .. }, _) in charges {
        let place = goals.iter().position(|(origin, _)| *origin == goal.origin).unwrap_or_else(|| {
            goals.push((goal.origin, Vec::new()));
            goals.len() - 1
        });
        let name = words.goal(goal);
        if !goals[place].1.contains(&name) {
            goals[place].1.push(name);
        }
    }
    goals
        .iter()
        .take(MOST_NAMED)
        .map(|(origin, names)| note(*origin, format!("it is needed for {}", listed(names))))
        .collect()
}

fn times(count: Number) -> String {
    match count.to_i64() {
        Some(1) => "once".to_owned(),
        Some(2) => "twice".to_owned(),
        _ => format!("{count} times"),
    }
}
