-- Says why a step of the chart starts when it does, with the two statements that make it wait.

local messages = require('anml.messages')

local M = {}

---@param label string
---@param location? lsp.Location
---@return string?
local function statement(label, location)
  if type(location) ~= 'table' then
    return nil
  end
  local bufnr, row = vim.uri_to_bufnr(location.uri), location.range.start.line
  vim.fn.bufload(bufnr)
  local code = vim.api.nvim_buf_get_lines(bufnr, row, row + 1, false)[1] or ''
  return ('%s  %s:%d  %s'):format(label, vim.fs.basename(vim.uri_to_fname(location.uri)), row + 1, vim.trim(code))
end

---@param line? anml.ChartLine
function M.show(line)
  if not line or type(line.why) ~= 'string' then
    return messages.show('put the cursor on a step.', vim.log.levels.WARN)
  end
  local lines = { line.why }
  lines[#lines + 1] = statement('waits:', line.waiting)
  lines[#lines + 1] = statement('cause:', line.cause)
  messages.float(lines, 'why now')
end

return M
