[
  (block)
  (parameters)
  (arguments)
  (set)
  (enumeration)
  (sum_expression)
] @indent.begin

(block "}" @indent.end)
(sum_expression "}" @indent.end)

["}" ")"] @indent.branch

(comment) @indent.auto
