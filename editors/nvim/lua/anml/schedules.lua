-- Keeps each model's schedule, and shows it as virtual text. That is not an inlay hint, so it shows when those are off.

local chart = require('anml.chart')
local messages = require('anml.messages')
local server = require('anml.server')

local M = {}

---@alias anml.HintKind 'summary'|'changes'|'action'|'goal'|'objective'|'missed'

---@class anml.Schedule
---@field uri string
---@field files string[]
---@field stale boolean
---@field text string
---@field hints { uri: string, line: integer, kind: anml.HintKind, text: string }[]
---@field changes string[] a summary, and then a line for each step
---@field chart anml.ChartLine[]

local namespace = vim.api.nvim_create_namespace('anml.schedule')
local SETTLE_MS = 300
local REASON_LINES = 10

---@type table<string, string>
local HINT_GROUPS = { summary = 'AnmlHintSummary', changes = 'AnmlHintChanges', missed = 'AnmlHintMissed' }

---By buffer. A domain shows the schedule of whichever of its problems came last.
---@type table<integer, { model: string, client_id: integer }>
local shown = {}

---@param bufnr integer
local function erase(bufnr)
  shown[bufnr] = nil
  if vim.api.nvim_buf_is_loaded(bufnr) then
    vim.api.nvim_buf_clear_namespace(bufnr, namespace, 0, -1)
  end
end

---@param schedule anml.Schedule
---@param client_id integer
local function draw(schedule, client_id)
  for _, uri in ipairs(schedule.files) do
    local bufnr = vim.uri_to_bufnr(uri)
    erase(bufnr)
    shown[bufnr] = { model = schedule.uri, client_id = client_id }
  end
  for _, hint in ipairs(schedule.hints) do
    local bufnr = vim.uri_to_bufnr(hint.uri)
    local group = schedule.stale and 'AnmlHintStale' or HINT_GROUPS[hint.kind] or 'AnmlHint'
    if hint.line < vim.api.nvim_buf_line_count(bufnr) then
      -- At the line's end, the mark stays with its text when a line is opened above.
      local column = #vim.api.nvim_buf_get_lines(bufnr, hint.line, hint.line + 1, true)[1]
      vim.api.nvim_buf_set_extmark(bufnr, namespace, hint.line, column, {
        virt_text = { { ' ' }, { hint.text, group } },
        hl_mode = 'combine',
        right_gravity = false,
      })
    end
  end
end

---@param change { uri: string, schedule?: anml.Schedule }
---@param client_id integer
function M.update(change, client_id)
  if type(change.schedule) == 'table' then
    -- A plan is not among its model's files, and has no hints for them.
    if vim.list_contains(change.schedule.files, change.uri) then
      draw(change.schedule, client_id)
    end
  else
    for bufnr, owner in pairs(shown) do
      if owner.model == change.uri then
        erase(bufnr)
      end
    end
  end
  chart.refresh(change.uri)
end

---Drops what a server that has gone had sent.
---@param client_id integer
function M.forget(client_id)
  for bufnr, owner in pairs(shown) do
    if owner.client_id == client_id then
      erase(bufnr)
      chart.refresh(owner.model)
    end
  end
end

---Opens the chart, after solving if there is no schedule yet.
---@param bufnr integer
function M.open_chart(bufnr)
  server.execute(bufnr, 'anml.schedule', nil, function(schedule)
    if schedule then
      return chart.open(bufnr, schedule.uri, #schedule.chart)
    end
    if vim.bo[bufnr].filetype == 'anmlplan' then
      return chart.open(bufnr, vim.uri_from_bufnr(bufnr), REASON_LINES)
    end
    server.execute(bufnr, 'anml.solve', nil, function(status)
      if status.state == 'solved' then
        M.open_chart(bufnr)
      elseif status.state ~= 'cancelled' then
        chart.switch(bufnr, status.uri)
      end
    end)
  end)
end

---Lists how the schedule differs from the one before it.
---@param bufnr integer
function M.show_changes(bufnr)
  server.execute(bufnr, 'anml.schedule', nil, function(schedule)
    if schedule and #schedule.changes > 0 then
      messages.float(schedule.changes, 'what changed')
    else
      messages.show('nothing to compare yet. Solve, edit, and solve again.', vim.log.levels.INFO)
    end
  end)
end

-- Marks follow small edits. After a reload, a format or a moved block, the server knows where the hints belong.
local timer = assert(vim.uv.new_timer())
vim.api.nvim_create_autocmd({ 'LspAttach', 'BufReadPost', 'TextChanged', 'InsertLeave' }, {
  group = vim.api.nvim_create_augroup('anml.schedules', {}),
  callback = function(event)
    if not shown[event.buf] then
      return
    end
    local function redraw()
      if shown[event.buf] and vim.lsp.get_clients({ name = 'anml', bufnr = event.buf })[1] then
        server.execute(event.buf, 'anml.schedule', nil, function(schedule, client)
          if schedule then
            draw(schedule, client.id)
          end
        end)
      end
    end
    timer:start(SETTLE_MS, 0, vim.schedule_wrap(redraw))
  end,
})

return M
