//! The diagnostics of the ordering checks.

use super::finding::Kind;
use crate::diagnostic::Rule;

crate::declare_rules! {
    /// A time-point lies before its action's start or after its end, and no step may have such a duration.
    /// It is an error if that is so for every duration and every object. Otherwise it is a warning, which
    /// gives the durations or names an object.
    POINT_OUTSIDE_ACTION("point-outside-action", Error, "\
fluent boolean dry := false;
action paint() {
   duration := 8;
   [start + 10] dry := true;
};
");
    /// A goal or a timed effect lies before time 0 or after the end of the plan.
    POINT_OUTSIDE_PLAN("point-outside-plan", Error, "\
fluent boolean open := false;
[end + 5] open := true;
");
    /// An interval ends before it starts, or has no instant in it: always, for some durations, or for some
    /// objects. A condition over it checks nothing. A transition or an assignment over it can never happen,
    /// which is an error if it is so for every duration and every object.
    REVERSED_INTERVAL("reversed-interval", Warning, "\
fluent boolean hot := true;
action bake() {
   duration := 10;
   [start + 7, end - 5] hot;
};
");
    /// No duration meets the action's bounds. It is a warning if only some objects make it so.
    EMPTY_DURATION("empty-duration", Error, "\
action wait() {
   duration >= 9 and duration <= 4;
};
");
    /// Constraints between named time-points or tasks cannot all hold, because they put something before itself.
    /// Each constraint of the cycle is listed. It is a warning if only some objects make it so.
    ORDERING_CYCLE("ordering-cycle", Error, "\
action wash() { motivated; duration := 2; };
action rinse() { motivated; duration := 1; };
action clean() {
   :decomposition {
      first : wash();
      second : rinse();
      end(first) < start(second);
      end(second) < start(first);
   };
};
");
    /// Two effects write one variable at one instant, or one writes it while a transition holds it. Increases
    /// and decreases add up, and one value may be assigned twice; nothing else may share an instant.
    /// It is a warning if it takes a certain duration, certain objects, equal parameters or a `when` to happen.
    /// A condition such as `from != to` keeps parameters apart.
    EFFECTS_COLLIDE("effects-collide", Error, "\
fluent boolean open := false;
action cycle() {
   duration := 10;
   [start + 6] open := true;
   [end - 4] open := false;
};
");
    /// Two time-points touch one variable, at least one writes it, and which comes first depends on the duration.
    /// The action then does different things at different lengths. Measure both from the same end, or narrow
    /// the duration.
    ORDER_DEPENDS_ON_DURATION("order-depends-on-duration", Warning, "\
fluent boolean open := false;
action cycle() {
   duration >= 8 and duration <= 14;
   [start + 6] open := true;
   [end - 4] open := false;
};
");
    /// An effect makes a condition of its own action false while that condition must hold, so such a step can
    /// never finish. A transition does so too, as its variable has no value until it ends.
    EFFECT_BREAKS_CONDITION("effect-breaks-condition", Warning, "\
fluent boolean power := true;
action weld() {
   duration := 10;
   [all] power;
   [start + 3] power := false;
};
");
    /// Two conditions of an action share an instant, and no value meets both.
    CONTRADICTORY_CONDITIONS("contradictory-conditions", Warning, "\
fluent boolean open := true;
action inspect() {
   duration := 4;
   [all] open;
   [end] not open;
};
");
    /// A condition reads the state before the effects of its instant. So an interval that is closed at its start
    /// does not see an effect there, and needs the value to hold already. Open the interval: `(start, end]`.
    CLOSED_START_READS_OLD_VALUE("closed-start-reads-old-value", Warning, "\
fluent boolean busy := false;
action work() {
   duration := 5;
   [start] busy := true;
   [start, end] busy;
};
");
}

impl Kind {
    pub fn rule(self) -> &'static Rule {
        match self {
            Kind::PointOutsideAction => &POINT_OUTSIDE_ACTION,
            Kind::PointOutsidePlan => &POINT_OUTSIDE_PLAN,
            Kind::ReversedInterval => &REVERSED_INTERVAL,
            Kind::EmptyDuration => &EMPTY_DURATION,
            Kind::OrderingCycle => &ORDERING_CYCLE,
            Kind::WindowTooShort => &crate::rules::WINDOW_TOO_SHORT,
            Kind::EffectsCollide => &EFFECTS_COLLIDE,
            Kind::OrderDependsOnDuration => &ORDER_DEPENDS_ON_DURATION,
            Kind::EffectBreaksCondition => &EFFECT_BREAKS_CONDITION,
            Kind::ContradictoryConditions => &CONTRADICTORY_CONDITIONS,
            Kind::ClosedStartReadsOldValue => &CLOSED_START_READS_OLD_VALUE,
        }
    }
}
