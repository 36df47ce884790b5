use super::*;
use crate::fixtures::*;
use crate::ground::Symbol;
use crate::model::{Change, Comparison, Expr, Hold, Number, Origin, Variable};

fn with_structure(model: &Model, check: impl FnOnce(&Task, &Structure)) {
    model.with_context(|context| check(context.task, context.structure().unwrap()));
}

fn id(task: &Task, variable: &Variable) -> VarId {
    task.vocabulary.find_variable(&(variable.fluent, Default::default())).unwrap()
}

fn not(variable: &Variable) -> Expr {
    Expr::Not(Box::new(is(variable)))
}

#[test]
fn a_resource_is_found_in_each_idiom() {
    let mut model = Model::default();
    let (free, busy, held) = (model.flag("free", true), model.flag("busy", false), model.flag("held", true));
    let (spare, in_use) = (model.counter("spare", 3, 3), model.counter("in_use", 0, 4));
    let work = model.action("work", 5).borrows(&free);
    let work = work.needs(start(1), not(&busy)).sets(start(1), &busy, true).sets(start(3), &busy, false);
    work.adds(start(0), &spare, -2).adds(end(), &spare, 2).adds(start(0), &in_use, 1).adds(end(), &in_use, -1);
    let hold = Hold::new(start(0), end(), held.clone(), Expr::boolean(true), Origin::default());
    model.problem.actions[0].body.holds.push(hold);
    with_structure(&model, |task, structure| {
        let borrow = |variable| {
            let resource = structure.roles[id(task, variable)].resource().expect("a resource");
            let mut borrows = structure.borrows(model.instances(task, "work")[0]).iter();
            *borrows.find(|borrow| borrow.resource == resource).unwrap()
        };
        let amounts = [&free, &busy, &held, &spare, &in_use].map(|variable| borrow(variable).amount);
        assert_eq!(amounts, [1, 1, 1, 2, 1].map(Number::integer));
        assert_eq!((borrow(&busy).from, borrow(&busy).to), (1, 2));
        assert_eq!([&free, &held, &spare].map(|variable| borrow(variable).keeps_apart), [true, false, false]);
    });
}

#[test]
fn what_is_not_given_back_is_no_resource() {
    let mut model = Model::default();
    let (fuel, fresh, open) = (model.counter("fuel", 9, 9), model.flag("fresh", true), model.flag("open", false));
    let burn = model.action("burn", 2).adds(start(0), &fuel, -3).adds(end(), &fuel, 1).needs(start(0), is(&open));
    burn.needs(start(0), is(&fresh)).sets(start(0), &fresh, false);
    model.top_level().sets(start(4), &open, true);
    with_structure(&model, |task, structure| {
        let roles = [&fuel, &fresh, &open].map(|variable| structure.roles[id(task, variable)]);
        assert_eq!(roles, [Role::Stock, Role::Condition, Role::Calendar]);
    });
}

#[test]
fn a_setup_knows_the_quickest_way_between_its_values() {
    let mut model = Model::default();
    let place = model.counter("place", 0, 2);
    for (from, to, time) in [(0, 1, 2), (1, 2, 3), (0, 2, 9), (2, 0, 4)] {
        let is_there = Expr::compare(Comparison::Equal, is(&place), Expr::number(from));
        let go = model.action(&format!("go{from}{to}"), time).needs(start(0), is_there);
        go.changes(end(), &place, Change::Assign, Expr::number(to));
    }
    with_structure(&model, |task, structure| {
        let [setup] = &structure.setups[..] else { panic!("not one setup") };
        let number = |&fact: &FactId| task.vocabulary.number(task.vocabulary.facts[fact].value);
        let at = |value: i64| setup.values.iter().position(|fact| number(fact) == Some(value.into())).unwrap();
        assert_eq!(setup.distance(at(0), at(2)), Some(Distance { price: 0, ticks: 5, steps: 2 }));
        assert_eq!(setup.distance(at(1), at(0)), Some(Distance { price: 0, ticks: 7, steps: 2 }));
        assert_eq!(setup.initial, Some(at(0)));
    });
}

#[test]
fn a_step_is_of_use_once_unless_another_needs_what_it_takes() {
    let mut model = one_machine(&[3]);
    let is_once = |model: &Model| {
        model.with_context(|context| {
            context.structure().unwrap().repetition.is_once(model.instances(context.task, "job0")[0])
        })
    };
    assert!(is_once(&model));
    let (free, watched) =
        (Variable { fluent: crate::model::FluentId(0), arguments: Vec::new() }, model.flag("watched", false));
    model.action("watch", 1).needs(start(0), not(&free)).sets(end(), &watched, true);
    assert!(!is_once(&model));
}

#[test]
fn required_steps_give_a_bound_by_their_chain_and_by_their_load() {
    with_structure(&one_machine(&[3, 4, 5]), |task, structure| assert_eq!(structure.least_makespan(task), 12));

    let mut model = Model::default();
    let (cut, sewn, ironed) = (model.flag("cut", false), model.flag("sewn", false), model.flag("ironed", false));
    model.action("cut", 2).sets(end(), &cut, true);
    model.action("sew", 7).needs(start(0), is(&cut)).sets(end(), &sewn, true);
    model.action("glue", 4).needs(start(0), is(&cut)).sets(end(), &sewn, true);
    model.action("iron", 1).sets(end(), &ironed, true);
    model.goal(is(&sewn));
    with_structure(&model, |task, structure| {
        let is_required = |variable| {
            let fact = task.vocabulary.find_fact(id(task, variable), Symbol::TRUE).unwrap();
            structure.required.place(fact).is_some()
        };
        assert_eq!([&cut, &sewn, &ironed].map(is_required), [true, true, false]);
        assert_eq!(structure.least_makespan(task), 6);
    });
}
