-- Defines the commands and highlight groups, and turns the language server on. The rest loads on first use.

if vim.g.loaded_anml then
  return
end
vim.g.loaded_anml = true

if vim.fn.has('nvim-0.11') == 0 then
  vim.notify('anml: this plugin needs Neovim 0.11 or later.', vim.log.levels.ERROR)
  return
end

for name, command in pairs({
  AnmlSolve = { 'solve', 'Solve the model, starting from its last schedule' },
  AnmlSolveAfresh = { 'solve_afresh', 'Solve the model without its last schedule' },
  AnmlShorten = { 'shorten', 'Solve the model and go on improving its schedule: its objectives, then its makespan' },
  AnmlCancel = { 'cancel', 'Stop solving' },
  AnmlClear = { 'clear', 'Remove the schedule' },
  AnmlSchedule = { 'schedule', 'Show the schedule as a Gantt chart' },
  AnmlChanges = { 'changes', 'List how the schedule differs from the one before it' },
  AnmlWriteSchedule = { 'write_schedule', 'Write the schedule into the file as a comment' },
  AnmlSavePlan = { 'save_plan', 'Save the schedule as a .plan file' },
  AnmlBuildParser = { 'build_parser', 'Build and install the tree-sitter parser' },
}) do
  vim.api.nvim_create_user_command(name, function()
    require('anml')[command[1]]()
  end, { desc = command[2], bar = true })
end

vim.api.nvim_create_user_command('AnmlExport', function(command)
  require('anml').export(vim.trim(command.args))
end, {
  desc = 'Save the schedule beside the model, as csv or html',
  bar = true,
  nargs = 1,
  complete = function(typed)
    return vim.tbl_filter(function(format)
      return vim.startswith(format, typed)
    end, { 'csv', 'html' })
  end,
})

for group, link in pairs({
  AnmlHint = 'DiagnosticVirtualTextOk',
  AnmlHintSummary = 'DiagnosticVirtualTextOk',
  AnmlHintChanges = 'DiagnosticVirtualTextInfo',
  AnmlHintMissed = 'DiagnosticVirtualTextWarn',
  AnmlHintStale = 'Comment',
  AnmlChartTitle = 'Title',
  AnmlChartAxis = 'Comment',
  AnmlChartLabel = 'Identifier',
  AnmlChartBar = 'Function',
  AnmlChartCritical = 'DiagnosticError',
  AnmlChartHold = 'String',
  AnmlChartIdle = 'NonText',
  AnmlChartMark = 'WarningMsg',
  AnmlChartTime = 'Comment',
}) do
  vim.api.nvim_set_hl(0, group, { link = link, default = true })
end

vim.api.nvim_create_autocmd({ 'BufFilePre', 'BufFilePost', 'BufWritePost' }, {
  group = vim.api.nvim_create_augroup('anml.naming', {}),
  callback = function(event)
    local filetype, name = vim.bo[event.buf].filetype, vim.api.nvim_buf_get_name(event.buf)
    local is_ours = filetype == 'anml' or filetype == 'anmlplan' or (filetype == '' and vim.endswith(name, '.anml'))
    if is_ours and event.event == 'BufFilePre' then
      require('anml.naming').before(event.buf)
    elseif is_ours and name ~= '' then
      require('anml.naming').after(event.buf)
    end
  end,
})

vim.lsp.enable('anml')
