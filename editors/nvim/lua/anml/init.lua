-- The plugin's public functions. Each command calls one of them, on the current model or on the chart's.

local chart = require('anml.chart')
local schedules = require('anml.schedules')
local server = require('anml.server')

local M = {}

---@return integer bufnr
local function model()
  return chart.model_of(vim.api.nvim_get_current_buf()) or vim.api.nvim_get_current_buf()
end

---@param command string
local function solve(command)
  local bufnr = model()
  server.execute(bufnr, command, nil, function(status)
    if status.state ~= 'cancelled' then
      chart.switch(bufnr, status.uri)
    end
  end)
end

function M.solve()
  solve('anml.solve')
end

function M.solve_afresh()
  solve('anml.solveAfresh')
end

function M.shorten()
  solve('anml.shorten')
end

---Stops every solve, from any buffer.
function M.cancel()
  for _, client in ipairs(vim.lsp.get_clients({ name = 'anml' })) do
    client:request('workspace/executeCommand', { command = 'anml.cancel', arguments = {} }, function() end)
  end
end

function M.clear()
  server.execute(model(), 'anml.clear')
end

function M.schedule()
  schedules.open_chart(model())
end

function M.changes()
  schedules.show_changes(model())
end

---@param format 'csv'|'html'
function M.export(format)
  server.execute(model(), 'anml.export', format)
end

function M.write_schedule()
  server.execute(model(), 'anml.writeSchedule')
end

function M.save_plan()
  server.execute(model(), 'anml.savePlan')
end

function M.build_parser()
  require('anml.parser').build()
end

---Changes settings, for the servers that run and those that start later.
---@param settings table the `anml` section, or a part of it
function M.configure(settings)
  vim.lsp.config('anml', { settings = { anml = settings } })
  for _, client in ipairs(vim.lsp.get_clients({ name = 'anml' })) do
    client.settings = vim.tbl_deep_extend('force', client.settings, { anml = settings })
    client:notify('workspace/didChangeConfiguration', { settings = client.settings })
  end
end

---For a status line: the progress of a running solve, or an empty string.
---@return string
function M.status()
  return require('anml.status').running() or ''
end

return M
