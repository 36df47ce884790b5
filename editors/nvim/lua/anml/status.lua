-- Follows running solves, and reports on the command line.

local messages = require('anml.messages')

local M = {}

---@class anml.Status
---@field uri string
---@field state 'running'|'solved'|'noPlan'|'gaveUp'|'cancelled'|'refused'
---@field message string
---@field improving? boolean it is about the moment of improvement after a solve

---@type table<string, { message: string, client_id: integer }>
local running = {}

---The last outcome that was reported.
---@type string?
local verdict

---@param message string
---@param keep boolean whether :messages has it
local function echo(message, keep)
  vim.api.nvim_echo({ { messages.fit(message) } }, keep, {})
end

---@param status anml.Status
---@param client_id integer
function M.update(status, client_id)
  local is_running = status.state == 'running'
  running[status.uri] = is_running and { message = status.message, client_id = client_id } or nil
  if status.improving then
    -- The user has gone on to other things, and the hints show the progress.
    if status.state == 'solved' and status.message ~= verdict and vim.fn.mode() == 'n' then
      echo(status.message, true)
    end
  elseif status.state == 'solved' or status.state == 'cancelled' then
    -- The server shows the other outcomes itself.
    verdict = status.message
    echo(status.message, true)
  elseif is_running and vim.fn.mode() == 'n' and vim.o.cmdheight > 0 then
    echo(status.message .. ' (:AnmlCancel stops)', false)
  end
  vim.api.nvim_exec_autocmds('User', { pattern = 'AnmlStatus', data = status, modeline = false })
  vim.cmd.redrawstatus()
end

---@return string?
function M.running()
  local _, solve = next(running)
  return solve and solve.message
end

---@param client_id integer
function M.forget(client_id)
  for uri, solve in pairs(running) do
    if solve.client_id == client_id then
      running[uri] = nil
    end
  end
end

return M
