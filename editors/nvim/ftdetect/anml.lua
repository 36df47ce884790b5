-- The file types of models and plans.

vim.filetype.add({ extension = { anml = 'anml', plan = 'anmlplan' } })
