[
  (block)
  (parameters)
  (arguments)
  (set)
] @indent.begin

(block "}" @indent.end)

["}" ")"] @indent.branch

(comment) @indent.auto
