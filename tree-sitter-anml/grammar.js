/**
 * @file ANML as TAMER, unified-planning and FAPE read and write it.
 * @license MIT OR Apache-2.0
 *
 * Conflicts defeat incremental reuse, so the grammar avoids them by accepting more than has a meaning: an
 * assignment is an expression (TAMER prints `(x := true);`), any statement may stand in any block, and `&&`,
 * `||`, `!` and `=` are operators. The analysis says what is wrong with those.
 *
 * The only conflicts are at the words of our own constructs, which are not reserved: `if (a)` may be a call or
 * the start of a conditional. Where both readings parse, the word is a name.
 */

/// <reference types="tree-sitter-cli/dsl" />
// @ts-check

const PREC = {
  label: 1,
  assignment: 2,
  conditional: 3,
  implies: 4,
  or: 5,
  xor: 6,
  and: 7,
  not: 8,
  comparison: 9,
  sum: 10,
  product: 11,
  sign: 12,
  postfix: 13,
};

/** @param {RuleOrLiteral} rule */
const unlessName = (rule) => prec.dynamic(-1, rule);

const ASSIGNMENTS = [':=', ':->', ':increase', ':+=', ':decrease', ':-=', ':consume', ':produce', ':use'];

/** @param {RuleOrLiteral} rule */
const commaSeparated = (rule) => seq(rule, repeat(seq(',', rule)));

export default grammar({
  name: 'anml',

  word: ($) => $.identifier,

  extras: ($) => [/[\s\u00a0\u1680\u2000-\u200b\u2028\u2029\u202f\u205f\u3000\ufeff]/, $.comment],

  inline: ($) => [$._item, $._statement, $._expression, $._name, $._type, $._type_name],

  conflicts: ($) => [
    [$._unreserved_word, $.objective_statement],
    [$._unreserved_word, $.preference_statement],
    [$._unreserved_word, $.sum_expression],
    [$._unreserved_word, $.conditional_expression],
  ],

  rules: {
    source_file: ($) => repeat($._item),

    // A `;` on its own is an empty statement, so the one after a `}` belongs to the enclosing block.
    _item: ($) =>
      choice(
        $.type_declaration,
        $.instance_declaration,
        $.fluent_declaration,
        $.action_declaration,
        $.decomposition,
        $.motivated_statement,
        $.goal_statement,
        $.annotation,
        $._statement,
        ';',
      ),

    // Declarations

    type_declaration: ($) =>
      seq(
        'type',
        commaSeparated(field('name', $._type_name)),
        repeat(seq('<', field('parent', $._type_name))),
        choice(';', seq('with', field('members', $.block)), seq(':=', field('values', $.enumeration), ';')),
      ),

    enumeration: ($) => seq('{', commaSeparated(field('name', $.identifier)), '}'),

    instance_declaration: ($) =>
      seq('instance', field('type', $._type_name), commaSeparated(field('name', $.identifier)), ';'),

    fluent_declaration: ($) =>
      seq(
        choice(
          seq(field('kind', choice('fluent', 'constant', 'variable', 'function')), field('type', $._type)),
          field('kind', 'predicate'),
          // FAPE's resources, such as `consumable float`. Their words are common names, so they are not keywords.
          seq(field('kind', $.identifier), field('type', $.primitive_type)),
        ),
        commaSeparated($.declarator),
        ';',
      ),

    declarator: ($) =>
      seq(
        field('name', $.identifier),
        optional(field('parameters', $.parameters)),
        optional(seq(':=', field('default', $._expression))),
      ),

    action_declaration: ($) =>
      seq(
        'action',
        field('name', $.identifier),
        optional(field('parameters', $.parameters)),
        optional(field('annotation', $.annotation)),
        field('body', $.block),
      ),

    // unified-planning writes `::("InstantaneousAction")` in an action's head, and FAPE `::(contingent(t))` as a
    // statement.
    annotation: ($) => seq('::', '(', commaSeparated(choice($.string, $._expression)), optional($.block), ')'),

    parameters: ($) => seq('(', optional(commaSeparated($.parameter)), ')'),

    parameter: ($) => seq(field('type', $._type), field('name', $.identifier)),

    _type: ($) => choice($.primitive_type, $.union_type, $._type_name),

    _type_name: ($) => alias($.identifier, $.type_identifier),

    primitive_type: ($) =>
      choice('boolean', seq(choice('integer', 'float', 'rational'), optional(field('range', $.range)))),

    union_type: ($) => seq('(', $._type_name, repeat(seq('or', $._type_name)), ')'),

    // Statements

    _statement: ($) =>
      choice(
        $.expression_statement,
        $.timed_statement,
        $.block,
        $.when_statement,
        $.quantified_statement,
        $.objective_statement,
        $.preference_statement,
      ),

    block: ($) => seq('{', repeat($._item), '}'),

    expression_statement: ($) => seq($._expression, ';'),

    timed_statement: ($) => seq(field('time', $.time), optional('contains'), field('body', $._statement)),

    goal_statement: ($) => seq('goal', field('body', $._statement)),

    objective_statement: ($) =>
      unlessName(seq(field('direction', choice('minimize', 'maximize')), field('value', $._expression), ';')),

    preference_statement: ($) =>
      unlessName(
        seq(
          'prefer',
          optional(seq(field('time', $.time), optional('contains'))),
          field('goal', choice($._expression, $.block)),
          optional(seq(':weight', field('weight', $._expression))),
          ';',
        ),
      ),

    when_statement: ($) =>
      prec.right(
        seq(
          'when',
          field('guard', choice($.guard, $.block)),
          field('body', $.block),
          optional(seq('else', field('alternative', choice($.block, $.when_statement)))),
        ),
      ),

    guard: ($) => seq(optional(field('time', $.time)), field('test', $._expression)),

    // A statement that starts with a quantifier ends at its `}`.
    quantified_statement: ($) => prec(1, quantified($)),

    decomposition: ($) => seq(':decomposition', field('body', $.block)),

    motivated_statement: (_) => seq('motivated', ';'),

    // `(x)` alone is an expression; only a comma or `all` makes a round bracket open an interval.
    time: ($) =>
      choice(
        seq('[', field('from', $._expression), ']'),
        seq(choice('[', '('), choice($.all, bounds($)), choice(']', ')')),
      ),

    all: (_) => 'all',

    // Expressions

    _expression: ($) =>
      choice(
        $._name,
        $.number,
        $.boolean,
        $.start,
        $.end,
        $.duration,
        $.wildcard,
        $.call,
        $.member,
        $.parenthesized_expression,
        $.unary_expression,
        $.binary_expression,
        $.assignment,
        $.membership,
        $.quantified_expression,
        $.sum_expression,
        $.conditional_expression,
        $.labelled_expression,
      ),

    _name: ($) =>
      choice($.identifier, alias($._keyword_as_name, $.identifier), alias($._unreserved_word, $.identifier)),

    // Models use these as names, also at the start of a statement: `goal != from;`. There, `goal (` opens a goal.
    _keyword_as_name: (_) => prec(-1, choice('goal', 'type')),

    _unreserved_word: (_) => choice('minimize', 'maximize', 'prefer', 'sum', 'if'),

    // Also a task, `ordered(…)`, `unordered(…)`, `start(label)` and `end(label)`.
    call: ($) =>
      prec(
        PREC.postfix,
        seq(field('function', choice($._name, $.member, $.start, $.end)), field('arguments', $.arguments)),
      ),

    arguments: ($) => seq('(', optional(commaSeparated($._expression)), ')'),

    member: ($) => prec(PREC.postfix, seq(field('object', $._expression), '.', field('name', $.identifier))),

    parenthesized_expression: ($) => seq('(', $._expression, ')'),

    unary_expression: ($) =>
      choice(
        prec(PREC.not, seq(field('operator', 'not'), field('operand', $._expression))),
        prec(PREC.sign, seq(field('operator', choice('-', '+', '!')), field('operand', $._expression))),
      ),

    binary_expression: ($) => {
      /** @param {RuleOrLiteral} operator */
      const infix = (operator) =>
        seq(field('left', $._expression), field('operator', operator), field('right', $._expression));
      return choice(
        prec.right(PREC.implies, infix('implies')),
        prec.left(PREC.implies, infix('iff')),
        prec.left(PREC.or, infix(choice('or', '||'))),
        prec.left(PREC.xor, infix('xor')),
        prec.left(PREC.and, infix(choice('and', '&&'))),
        prec.left(PREC.comparison, infix(choice('==', '=', '!=', '<', '<=', '>', '>='))),
        prec.left(PREC.sum, infix(choice('+', '-'))),
        prec.left(PREC.product, infix(choice('*', '/'))),
      );
    },

    // A transition `x == a :-> b` is an assignment whose left side is a comparison.
    assignment: ($) =>
      prec.left(
        PREC.assignment,
        seq(
          field('left', $._expression),
          field('operator', choice(...ASSIGNMENTS)),
          field('right', $._expression),
        ),
      ),

    // `x in {a, b}`, `duration :in [2, 4]` and `t :in start + [7, 10]`.
    membership: ($) =>
      prec.left(
        PREC.comparison,
        seq(
          field('left', $._expression),
          field('operator', choice('in', ':in')),
          field('right', choice($.set, $.range, $.shifted_range)),
        ),
      ),

    set: ($) => seq('{', optional(commaSeparated($._expression)), '}'),

    range: ($) => seq(choice('[', '('), bounds($), choice(']', ')')),

    shifted_range: ($) =>
      seq(field('base', choice($._name, $.start, $.end, $.call)), choice('+', '-'), field('range', $.range)),

    quantified_expression: ($) => quantified($),

    sum_expression: ($) =>
      unlessName(seq('sum', field('parameters', $.parameters), '{', field('term', $._expression), optional(';'), '}')),

    // The `else` part reaches as far as it can, up to an assignment.
    conditional_expression: ($) =>
      unlessName(
        seq(
          'if',
          field('test', $._expression),
          'then',
          field('consequence', $._expression),
          'else',
          prec.right(PREC.conditional, field('alternative', $._expression)),
        ),
      ),

    labelled_expression: ($) =>
      prec.right(PREC.label, seq(field('label', $._name), ':', field('value', $._expression))),

    start: (_) => 'start',
    end: (_) => 'end',
    duration: (_) => 'duration',
    wildcard: (_) => '*',
    boolean: (_) => choice('true', 'false'),

    number: (_) => /[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?/,

    string: (_) => /"[^"\r\n]*"/,

    identifier: (_) => /[_\p{XID_Start}]\p{XID_Continue}*/,

    comment: (_) => token(choice(/\/\/[^\r\n]*/, /\/\*[^*]*\*+([^/*][^*]*\*+)*\//)),
  },
});

/** @param {GrammarSymbols<string>} $ */
function bounds($) {
  return seq(field('from', $._expression), ',', field('to', $._expression));
}

/** @param {GrammarSymbols<string>} $ */
function quantified($) {
  return seq(
    field('quantifier', choice('forall', 'exists')),
    field('parameters', $.parameters),
    field('body', $.block),
  );
}
