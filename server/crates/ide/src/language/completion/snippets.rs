//! Whole statements with holes to fill, in the protocol's snippet syntax.

pub struct Template {
    pub label: &'static str,
    pub detail: &'static str,
    pub body: &'static str,
}

const fn template(label: &'static str, detail: &'static str, body: &'static str) -> Template {
    Template { label, detail, body }
}

pub const DECLARATIONS: &[Template] = &[
    template("action", "an action", "action ${1:name}($2) {\n\tduration := ${3:1};\n\t$0\n};"),
    template("fluent", "a variable that actions change", "fluent ${1:boolean} ${2:name};"),
    template("constant", "a value that never changes", "constant ${1:integer} ${2:name};"),
    template("predicate", "a Boolean fluent", "predicate ${1:name}($2);"),
    template("type", "a type of objects", "type ${1:Name};"),
    template("type with", "a type with members", "type ${1:Name} with {\n\t$0\n};"),
    template("type with values", "an enumerated type", "type ${1:Name} := {${2:first}, ${3:second}};"),
    template("instance", "objects of a type", "instance ${1:Type} ${2:name};"),
];

pub const PROBLEM: &[Template] = &[
    template("initial value", "[start] fluent := value;", "[start] ${1:fluent} := ${2:value};"),
    template("goal", "[end] condition;", "[end] ${1:condition};"),
    template("goal with deadline", "[start + 10] condition;", "[start + ${1:10}] ${2:condition};"),
    template("timed effect", "[start + 10] fluent := value;", "[start + ${1:10}] ${2:fluent} := ${3:value};"),
    template(
        "time window",
        "a fluent that is true between two times",
        "[start + ${2:10}] ${1:open} := true;\n[start + ${3:20}] $1 := false;",
    ),
];

pub const MODEL: Template = template(
    "model to start from",
    "a small model that can be solved",
    "type ${1:Item};\ninstance $1 ${2:first};\n\nfluent boolean ${3:done}($1 x) := false;\n\n\
     action ${4:work}($1 x) {\n\tduration := ${5:10};\n\t[end] $3(x) := true;\n};\n\n[end] $3($2);\n",
);

pub const OBJECTIVES: &[Template] = &[
    template("minimize", "a cost to keep low", "minimize ${1:cost};"),
    template("maximize", "a gain to make high", "maximize ${1:gain};"),
];

pub const PREFER: Template =
    template("prefer", "a goal that may be missed", "prefer [${1:end}] ${2:condition} :weight ${3:1};");

pub const MEMBERS: &[Template] = &[
    template("variable", "a member that actions change", "variable ${1:boolean} ${2:name};"),
    template("fluent", "a member that actions change", "fluent ${1:boolean} ${2:name};"),
    template("constant", "a member that never changes", "constant ${1:integer} ${2:name};"),
    template("predicate", "a Boolean member", "predicate ${1:name}($2);"),
];

pub const ACTION: &[Template] = &[
    template("duration", "a fixed duration", "duration := ${1:1};"),
    template("duration between", "the planner picks", "duration >= ${1:1} and duration <= ${2:10};"),
    template("duration :in", "the world picks", "duration :in [${1:1}, ${2:10}];"),
    template("start no earlier", "start >= a time of the plan;", "start >= ${1:0};"),
    template("end no later", "end <= a time of the plan;", "end <= ${1:100};"),
    template(
        "borrow a resource",
        "take it, and give it back",
        "[start] ${1:free};\n[start] $1 := false;\n[${2:end}] $1 := true;",
    ),
    template("motivated", "only as part of a task", "motivated;"),
];

pub const TIMED: &[Template] = &[
    template("at start", "[start] statement;", "[start] $0;"),
    template("at end", "[end] statement;", "[end] $0;"),
    template("over all", "[all] condition;", "[all] $0;"),
    template("after start", "[start + 1] statement;", "[start + ${1:1}] $0;"),
    template("before end", "[end - 1] statement;", "[end - ${1:1}] $0;"),
    template("over interval", "(start, end) condition;", "(${1:start}, ${2:end}) $0;"),
    template("transition over", "[all] fluent == old :-> new;", "[${1:all}] ${2:fluent} == ${3:old} :-> ${4:new};"),
    template("constant", "a value that the planner picks", "constant ${1:Type} ${2:name};"),
    WHEN,
];

pub const WHEN: Template = template("when", "a conditional effect", "when [${1:start}] ${2:condition} {\n\t$0\n};");

pub const DECOMPOSITION: Template = template(":decomposition", "one way to do it", ":decomposition {\n\t$0\n};");

pub const TASKS: &[Template] = &[
    template("ordered", "tasks one after another", "ordered($0);"),
    template("unordered", "tasks in any order", "unordered($0);"),
];

pub const QUANTIFIERS: &[Template] = &[
    template("forall", "for every object", "forall (${1:Type} ${2:x}) { $0; }"),
    template("exists", "for some object", "exists (${1:Type} ${2:x}) { $0; }"),
];
