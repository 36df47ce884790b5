//! What a ground task is made of, in a scheduler's terms: calendars, resources, stocks, setups and required steps.
//! It goes by what statements do, and never by how they are spelt or named.

mod achievers;
mod bound;
mod cost_bound;
mod prices;
mod repetition;
mod required;
mod resources;
mod setups;
mod stages;
#[cfg(test)]
mod tests;

use achievers::Achievers;
pub(crate) use cost_bound::Floor;
pub(crate) use prices::{Price, Prices, increase, step_price};
pub(crate) use repetition::Repetition;
pub(crate) use required::Required;
pub(crate) use resources::{Borrow, Level, Resource, ResourceId};
pub(crate) use setups::{Changeover, Distance, Setup, SetupId, SetupValue};
pub(crate) use stages::known_results;

use crate::Limit;
use crate::budget::Budget;
use crate::ground::{Cursor, FactId, Field, GroundId, Task, Test, Usage, VarId};
use crate::heuristic::scheduled_variables;
use crate::ids::Groups;

/// The resources of a task and the borrows of each ground action, without the rest of its structure.
pub(crate) fn resources_of(task: &Task) -> (Vec<Resource>, Groups<Borrow>) {
    resources::find(task, &Achievers::new(task))
}

/// What a variable is used as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Only the problem's timed effects write it.
    Calendar,
    /// Each step that takes some of it gives that back.
    Resource(ResourceId),
    /// A position, a recipe, clean or dirty, or a part of one: steps exist to change it, and it can change back.
    Setup(SetupId),
    /// A number that steps use up or refill. Room that one step takes and another gives back is one too.
    Stock,
    /// A number that steps add to and no statement depends on, such as a cost.
    Tally,
    /// Progress, or a fact that one step takes and another gives back.
    Condition,
}

impl Role {
    pub fn resource(self) -> Option<ResourceId> {
        if let Role::Resource(resource) = self { Some(resource) } else { None }
    }
}

pub(crate) struct Structure {
    pub roles: Vec<Role>,
    pub resources: Vec<Resource>,
    pub setups: Vec<Setup>,
    /// Setups that only the work itself changes, such as the last job of a machine.
    pub sequences: Vec<Setup>,
    pub prices: Prices,
    pub repetition: Repetition,
    pub required: Required,
    /// Whether steps compete for resources, and none is of use twice or has to overlap another.
    pub is_scheduling: bool,
    achievers: Achievers,
    borrows: Groups<Borrow>,
    /// For each fact.
    setup_values: Vec<Option<SetupValue>>,
    /// For each ground action.
    is_changeover: Vec<bool>,
    is_envelope: Vec<bool>,
    /// For each variable, whether the problem's timed effects write it.
    has_calendar: Vec<bool>,
    is_only_spent: Vec<bool>,
}

impl Structure {
    pub fn new(task: &Task, usage: &Usage, budget: &Budget<'_>) -> Result<Structure, Limit> {
        let achievers = Achievers::new(task);
        budget.check()?;
        let (resources, borrows) = resources::find(task, &achievers);
        let role = |(field, is_scheduled): (&Field, bool)| match is_scheduled {
            true => Role::Calendar,
            false if field.counted => Role::Stock,
            false => Role::Condition,
        };
        let mut roles: Vec<Role> = task.layout.fields.iter().zip(scheduled_variables(task)).map(role).collect();
        let is_only_spent = repetition::only_spent(task, usage);
        for (variable, field) in task.layout.fields.iter().enumerate() {
            if is_only_spent[variable] && usage.significant[field.word as usize] == 0 {
                roles[variable] = Role::Tally;
            }
        }
        for (id, resource) in resources.iter().enumerate() {
            roles[resource.variable] = Role::Resource(ResourceId::new(id));
        }
        budget.check()?;
        let repetition = Repetition::new(task, &achievers, &roles, (&resources, &borrows), &is_only_spent);
        budget.check()?;
        let prices = Prices::new(task);
        let (setups, sequences) = setups::find(task, &achievers, &roles, &repetition, &prices);
        let mut setup_values = vec![None; task.vocabulary.facts.len()];
        let mut is_changeover = vec![false; task.actions.len()];
        for (id, setup) in setups.iter().enumerate() {
            for change in (0..setup.values.len()).flat_map(|place| setup.changeovers_to(place)) {
                is_changeover[change.action] |= setup.values.len() > 2;
            }
            for (place, &fact) in setup.values.iter().enumerate() {
                setup_values[fact] = Some(SetupValue { setup: SetupId::new(id), place });
                roles[task.vocabulary.facts[fact].variable] = Role::Setup(SetupId::new(id));
            }
        }
        budget.check()?;
        let required = Required::new(task, &achievers);
        let may_be_offered = |variable: VarId| roles[variable].resource().is_none_or(|id| resources[id].is_watched);
        let is_envelope: Vec<bool> = (task.actions.iter().zip(&usage.is_envelope))
            .map(|(action, &may_be_one)| may_be_one && action.undone_variables().any(may_be_offered))
            .collect();
        let is_shared: Vec<bool> =
            roles.iter().map(|role| matches!(role, Role::Resource(_) | Role::Calendar)).collect();
        let is_plain = |action: GroundId| {
            // A step that needs another's work in its middle has to overlap that.
            let mut later_needs = task.actions[action].moments[1..].iter().flat_map(|moment| &moment.reads);
            repetition.is_once(action)
                && !is_envelope[action]
                && later_needs.all(|need| need.test.reads_only(&task.vocabulary, &is_shared))
        };
        let is_scheduling = !resources.is_empty() && task.step_ids().all(is_plain);
        Ok(Structure {
            has_calendar: resources::with_calendars(task),
            is_only_spent,
            sequences,
            prices,
            is_scheduling,
            roles,
            resources,
            setups,
            repetition,
            required,
            achievers,
            borrows,
            setup_values,
            is_changeover,
            is_envelope,
        })
    }

    /// The moments of steps that can make `fact` true, other than by giving back what the step took.
    pub fn achievers(&self, fact: FactId) -> &[Cursor] {
        self.achievers.of(fact)
    }

    /// The moments of steps that write `variable`, in order.
    pub fn writers(&self, variable: VarId) -> &[Cursor] {
        self.achievers.writers(variable)
    }

    /// The moments of steps that may raise a number, or lower it.
    pub fn movers(&self, variable: VarId, is_rise: bool) -> &[Cursor] {
        self.achievers.movers(variable, is_rise)
    }

    pub fn borrows(&self, action: GroundId) -> &[Borrow] {
        self.borrows.get(action.0)
    }

    /// Whether the action moves a setup that has more than two values.
    pub fn is_changeover(&self, action: GroundId) -> bool {
        self.is_changeover[action]
    }

    /// Whether the action offers something only while it runs.
    pub fn is_envelope(&self, action: GroundId) -> bool {
        self.is_envelope[action]
    }

    /// Whether steps only add to a number, and any of them can be left out with no harm to the others.
    pub fn is_only_spent(&self, variable: VarId) -> bool {
        self.is_only_spent[variable]
    }

    pub fn has_envelopes(&self) -> bool {
        self.is_envelope.contains(&true)
    }

    /// The role that a variable has for `test`. A resource that the test needs to be in use is like any other variable.
    pub fn role_for(&self, task: &Task, variable: VarId, test: &Test) -> Role {
        let is_offer = |id: ResourceId| self.resources[id].is_watched && !self.resources[id].asks_for_room(test);
        match self.roles[variable] {
            Role::Resource(id) if is_offer(id) && task.layout.fields[variable].counted => Role::Stock,
            Role::Resource(id) if is_offer(id) => Role::Condition,
            role => role,
        }
    }

    /// Whether some setup has more than two values, as a position has.
    pub fn has_routes(&self) -> bool {
        self.setups.iter().any(|setup| setup.values.len() > 2)
    }

    pub fn setup_value(&self, fact: FactId) -> Option<SetupValue> {
        self.setup_values[fact]
    }
}
