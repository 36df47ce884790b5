[
  (source_file)
  (action_declaration)
  (declarator)
  (decomposition)
  (quantified_statement)
  (quantified_expression)
  (sum_expression)
] @local.scope

(parameter name: (identifier) @local.definition.parameter)
(type_declaration name: (type_identifier) @local.definition.type)
(instance_declaration name: (identifier) @local.definition.constant)
(enumeration name: (identifier) @local.definition.constant)
(labelled_expression label: (identifier) @local.definition.var)

((declarator name: (identifier) @local.definition.var)
  (#set! definition.var.scope "parent"))

((action_declaration name: (identifier) @local.definition.function)
  (#set! definition.function.scope "parent"))

[(identifier) (type_identifier)] @local.reference
