//! Values, and the expressions that compute them.

use super::{Anchor, FluentId, Number, ObjectId, Parameter, Wide};

/// What a variable or a parameter can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    /// True or false.
    Boolean(bool),
    /// One of the problem's objects.
    Object(ObjectId),
    /// An integer or a rational.
    Number(Number),
}

/// A fluent applied to arguments. It names one state variable once the arguments have values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    /// The fluent or constant.
    pub fluent: FluentId,
    /// One for each of its parameters. They may read other fluents.
    pub arguments: Vec<Expr>,
}

/// A well-typed expression.
///
/// It has no value if it reads a variable that has none, names a variable outside its fluent's parameter
/// domains, or divides by zero. Logic is three-valued: `true or x` is true and `false and x` is false
/// whatever `x` is, and `not x` has a value only if `x` has. A condition holds only if it is true.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Expr {
    /// A literal or an object.
    Value(Value),
    /// The name at this place in the scope. The scope is the action's parameters, then the body's
    /// locals, then the effect's `forall`, then the enclosing quantifiers' names, outermost first.
    Bound(u32),
    /// The value of a variable.
    Read(Variable),
    /// The duration of the step.
    Duration,
    /// Negation.
    Not(Box<Expr>),
    /// True if all are, and so if there are none.
    And(Vec<Expr>),
    /// True if any is.
    Or(Vec<Expr>),
    /// A comparison. Booleans and objects take only `Equal` and `NotEqual`.
    Compare(Comparison, Box<Expr>, Box<Expr>),
    /// Exact arithmetic.
    Arithmetic(Operator, Box<Expr>, Box<Expr>),
    /// True for every value of the names, whose domains are finite.
    Forall(Vec<Parameter>, Box<Expr>),
    /// True for some value of the names, whose domains are finite.
    Exists(Vec<Parameter>, Box<Expr>),
    /// The total over every value of the names, whose domains are finite. With no such values it is 0.
    Sum(Vec<Parameter>, Box<Expr>),
    /// A function of numbers, all of which must have values.
    Call(Function, Vec<Expr>),
    /// A test, the result if it is true, and the result if it is false. The result that is not picked needs no value.
    If(Box<[Expr; 3]>),
    /// The time in the plan at which the step starts or ends, compared with a number: `start >= opens(c)`.
    ///
    /// It stands only in an action's condition at that very instant, and not under PDDL's semantics. The number reads
    /// neither the duration nor a fluent that is written.
    Window(Anchor, Comparison, Box<Expr>),
}

/// A built-in function of numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Function {
    /// The least of two or more numbers.
    Min,
    /// The greatest of two or more numbers.
    Max,
    /// One number without its sign.
    Abs,
}

/// How two values are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `==`
    Equal,
    /// `!=`
    NotEqual,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
}

/// An operation on two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`, which does not round.
    Divide,
}

impl Comparison {
    /// Whether `left` and `right` compare this way.
    pub fn holds<T: Ord>(self, left: T, right: T) -> bool {
        match self {
            Comparison::Equal => left == right,
            Comparison::NotEqual => left != right,
            Comparison::Less => left < right,
            Comparison::LessOrEqual => left <= right,
            Comparison::Greater => left > right,
            Comparison::GreaterOrEqual => left >= right,
        }
    }

    /// The comparison that holds exactly when this one does not.
    pub fn negated(self) -> Comparison {
        match self {
            Comparison::Equal => Comparison::NotEqual,
            Comparison::NotEqual => Comparison::Equal,
            Comparison::Less => Comparison::GreaterOrEqual,
            Comparison::LessOrEqual => Comparison::Greater,
            Comparison::Greater => Comparison::LessOrEqual,
            Comparison::GreaterOrEqual => Comparison::Less,
        }
    }

    /// The same comparison with its sides exchanged.
    pub fn mirrored(self) -> Comparison {
        match self {
            Comparison::Less => Comparison::Greater,
            Comparison::LessOrEqual => Comparison::GreaterOrEqual,
            Comparison::Greater => Comparison::Less,
            Comparison::GreaterOrEqual => Comparison::LessOrEqual,
            symmetric => symmetric,
        }
    }

    /// The operator as ANML spells it.
    pub fn symbol(self) -> &'static str {
        match self {
            Comparison::Equal => "==",
            Comparison::NotEqual => "!=",
            Comparison::Less => "<",
            Comparison::LessOrEqual => "<=",
            Comparison::Greater => ">",
            Comparison::GreaterOrEqual => ">=",
        }
    }
}

impl Operator {
    /// The result of the operation.
    pub fn apply(self, left: Number, right: Number) -> Result<Number, super::ArithmeticError> {
        match self {
            Operator::Add => left.plus(right),
            Operator::Subtract => left.minus(right),
            Operator::Multiply => left.times(right),
            Operator::Divide => left.divided_by(right),
        }
    }

    /// The operator as ANML spells it.
    pub fn symbol(self) -> &'static str {
        match self {
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Multiply => "*",
            Operator::Divide => "/",
        }
    }
}

impl Function {
    /// The function that ANML spells this way.
    pub fn named(name: &str) -> Option<Function> {
        [Function::Min, Function::Max, Function::Abs].into_iter().find(|function| function.name() == name)
    }

    /// The function as ANML spells it.
    pub fn name(self) -> &'static str {
        match self {
            Function::Min => "min",
            Function::Max => "max",
            Function::Abs => "abs",
        }
    }

    /// Whether it takes this many arguments.
    pub fn takes(self, arguments: usize) -> bool {
        if self == Function::Abs { arguments == 1 } else { arguments >= 2 }
    }

    /// Its result, or `None` if there are no arguments.
    pub(crate) fn apply(self, arguments: impl IntoIterator<Item = Wide>) -> Option<Wide> {
        let mut arguments = arguments.into_iter();
        match self {
            Function::Min => arguments.min(),
            Function::Max => arguments.max(),
            Function::Abs => {
                let number = arguments.next()?;
                let opposite = Wide::from(Number::ZERO).apply(Operator::Subtract, &number).ok()?;
                Some(number.max(opposite))
            }
        }
    }
}

impl Expr {
    /// A numeric literal.
    pub fn number(value: impl Into<Number>) -> Expr {
        Expr::Value(Value::Number(value.into()))
    }

    /// A Boolean literal.
    pub fn boolean(value: bool) -> Expr {
        Expr::Value(Value::Boolean(value))
    }

    /// `left` compared with `right`.
    pub fn compare(comparison: Comparison, left: Expr, right: Expr) -> Expr {
        Expr::Compare(comparison, Box::new(left), Box::new(right))
    }

    /// `left` combined with `right`.
    pub fn arithmetic(operator: Operator, left: Expr, right: Expr) -> Expr {
        Expr::Arithmetic(operator, Box::new(left), Box::new(right))
    }

    /// `if test then consequence else alternative`.
    pub fn conditional(test: Expr, consequence: Expr, alternative: Expr) -> Expr {
        Expr::If(Box::new([test, consequence, alternative]))
    }

    /// Calls `visit` on this expression and on every one inside it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        for child in super::terms::children(self) {
            child.walk(visit);
        }
    }
}
