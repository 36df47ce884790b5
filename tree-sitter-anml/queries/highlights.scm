; Later patterns win, as in Neovim.

(identifier) @variable
(type_identifier) @type
(comment) @comment @spell
(number) @number
(string) @string
(boolean) @boolean
(wildcard) @character.special
[(start) (end) (all) (duration)] @variable.builtin

["boolean" "integer" "float" "rational"] @type.builtin
(type_declaration ["type" "with"] @keyword.type)
(goal_statement "goal" @keyword)
(objective_statement direction: _ @keyword)
(preference_statement ["prefer" ":weight"] @keyword)
(sum_expression "sum" @keyword.repeat)
(conditional_expression ["if" "then"] @keyword.conditional)
"action" @keyword.function
["instance" "fluent" "constant" "variable" "function" "predicate" "contains"] @keyword
["motivated" ":decomposition"] @keyword.modifier
["when" "else"] @keyword.conditional
["forall" "exists"] @keyword.repeat
["and" "or" "xor" "not" "implies" "iff" "in"] @keyword.operator
[":in" ":increase" ":decrease" ":consume" ":produce" ":use"] @keyword.operator
[":=" ":->" ":+=" ":-=" "==" "=" "!=" "<" "<=" ">" ">=" "+" "-" "*" "/" "&&" "||" "!"] @operator

["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," ";" "." ":" "::"] @punctuation.delimiter

(fluent_declaration kind: (identifier) @keyword)
(instance_declaration name: (identifier) @constant)
(enumeration name: (identifier) @constant)
(declarator name: (identifier) @property)
(action_declaration name: (identifier) @function)
(parameter name: (identifier) @variable.parameter)
(labelled_expression label: (identifier) @label)
(member name: (identifier) @variable.member)
(call function: (identifier) @function.call)

((call function: (identifier) @function.builtin)
  (#any-of? @function.builtin "ordered" "unordered" "min" "max" "abs"))

((identifier) @constant.builtin
  (#eq? @constant.builtin "infinity"))
