-- The split that shows the server's text Gantt chart, or why there is none, and its keys.

local server = require('anml.server')
local why = require('anml.why')

local M = {}

---@class anml.ChartLine
---@field text string
---@field location? lsp.Location
---@field spans { start: integer, ["end"]: integer, kind: string }[]
---@field why? string
---@field waits_for? integer the line of the step that this one waits for, from 0
---@field waiting? lsp.Location
---@field cause? lsp.Location

local NAME = 'anml://schedule'
local namespace = vim.api.nvim_create_namespace('anml.chart')

---The open chart: its buffer, the buffer that it was asked for in, the model's main file, and the time axis's line.
---@type { bufnr: integer, source: integer, model: string, axis?: integer }?
local current

---@return integer? winid
local function window()
  return current and vim.fn.win_findbuf(current.bufnr)[1]
end

---@param lines anml.ChartLine[]
---@param note? string[] a text and its highlight group, to go under the title
local function render(lines, note)
  if not current then
    return
  end
  local bufnr = current.bufnr
  local texts = vim.tbl_map(function(line)
    return line.text
  end, lines)
  -- Writing the cursor's line counts as a move, which closes a float.
  if not vim.deep_equal(texts, vim.api.nvim_buf_get_lines(bufnr, 0, -1, false)) then
    vim.bo[bufnr].modifiable = true
    vim.api.nvim_buf_set_lines(bufnr, 0, -1, false, texts)
    vim.bo[bufnr].modifiable = false
  end
  vim.api.nvim_buf_clear_namespace(bufnr, namespace, 0, -1)
  local had_bars = current.axis ~= nil
  current.axis = nil
  for row, line in ipairs(lines) do
    for _, span in ipairs(line.spans) do
      current.axis = current.axis or (span.kind == 'axis' and row or nil)
      local group = 'AnmlChart' .. span.kind:gsub('^%l', string.upper)
      vim.api.nvim_buf_set_extmark(bufnr, namespace, row - 1, span.start, { end_col = span['end'], hl_group = group })
    end
  end
  if note then
    vim.api.nvim_buf_set_extmark(bufnr, namespace, 0, 0, { virt_lines = { { note } } })
  end
  local winid = window()
  if winid then
    -- Without bars it is all sentences.
    vim.wo[winid][0].wrap, vim.wo[winid][0].linebreak = current.axis == nil, true
    if had_bars and not current.axis then
      vim.api.nvim_win_set_cursor(winid, { 1, 0 })
    end
  end
end

---@param schedule anml.Schedule
---@return string[]?
local function note_on(schedule)
  if schedule.stale then
    return { 'The model has changed since. :AnmlSolve starts from this schedule.', 'AnmlHintStale' }
  end
  return schedule.changes[1] and { schedule.changes[1], 'AnmlHintChanges' }
end

---Fetches the chart at the window's width, with positions for the text as it is now.
---@param done? fun(lines: anml.ChartLine[], client: vim.lsp.Client)
local function fetch(done)
  local asked, winid = current, window()
  if not asked or not winid then
    return
  end
  local none = { { text = 'There is no schedule. :AnmlSolve makes one.', spans = {} } }
  if not vim.lsp.get_clients({ name = 'anml', bufnr = asked.source })[1] then
    return render(none)
  end
  local width = vim.api.nvim_win_get_width(winid) - 1
  server.execute(asked.source, 'anml.schedule', { width = width }, function(schedule, client)
    local function show(lines, note)
      if current == asked then
        render(lines, note)
        if done then
          done(lines, client)
        end
      end
    end
    if schedule and not schedule.stale then
      return show(schedule.chart, note_on(schedule))
    end
    server.execute(asked.source, 'anml.failure', nil, function(failure)
      -- A half-typed edit is no reason to take a stale chart away.
      if schedule and (not failure or failure.status == 'refused') then
        return show(schedule.chart, note_on(schedule))
      end
      show(failure and failure.chart or none)
    end)
  end)
end

---@param location? lsp.Location
---@param client vim.lsp.Client
local function jump(location, client)
  if type(location) ~= 'table' then
    return
  end
  local target = vim.fn.bufwinid(vim.uri_to_bufnr(location.uri))
  if target == -1 then
    target = vim.fn.win_getid(vim.fn.winnr('#'))
  end
  if target == 0 or target == window() then
    vim.cmd('aboveleft split')
  else
    vim.api.nvim_set_current_win(target)
  end
  vim.lsp.util.show_document(location, client.offset_encoding, { focus = true })
end

---@param line anml.ChartLine
---@param lines anml.ChartLine[]
local function follow_wait(line, lines)
  if type(line.waits_for) ~= 'number' then
    return why.show(line)
  end
  vim.cmd(('normal! %dG'):format(line.waits_for + 1))
  -- The float would close at this move's own event.
  vim.defer_fn(function()
    why.show(lines[line.waits_for + 1])
  end, 0)
end

---@alias anml.ChartAction fun(line: anml.ChartLine, lines: anml.ChartLine[], client: vim.lsp.Client)

---@type table<string, { desc: string, run: anml.ChartAction }>
local KEYS = {
  ['<CR>'] = {
    desc = 'Go to the source',
    run = function(line, _, client)
      jump(line.location, client)
    end,
  },
  gd = {
    desc = 'Go to the statement that the step waits for',
    run = function(line, _, client)
      jump(line.cause or line.waiting, client)
    end,
  },
  K = { desc = 'Say why the step starts when it does', run = why.show },
  w = { desc = 'Go to the step that this one waits for', run = follow_wait },
}

---@return integer bufnr
local function create_buffer()
  local bufnr = vim.api.nvim_create_buf(false, true)
  vim.api.nvim_buf_set_name(bufnr, NAME)
  vim.bo[bufnr].bufhidden = 'wipe'
  vim.bo[bufnr].undolevels = -1
  for key, mapping in pairs(KEYS) do
    vim.keymap.set('n', key, function()
      local row = vim.fn.line('.')
      fetch(function(lines, client)
        if vim.api.nvim_get_current_buf() == bufnr and lines[row] then
          mapping.run(lines[row], lines, client)
        end
      end)
    end, { buffer = bufnr, nowait = true, desc = mapping.desc })
  end
  vim.keymap.set('n', 'q', '<Cmd>quit<CR>', { buffer = bufnr, nowait = true, desc = 'Close the chart' })

  local group = vim.api.nvim_create_augroup('anml.chart', {})
  vim.api.nvim_create_autocmd('WinResized', {
    group = group,
    callback = function()
      if vim.list_contains(vim.v.event.windows or {}, window()) then
        fetch()
      end
    end,
  })
  vim.api.nvim_create_autocmd('BufWipeout', {
    group = group,
    buffer = bufnr,
    callback = function()
      current = nil
      vim.api.nvim_del_augroup_by_id(group)
    end,
  })
  return bufnr
end

---@param bufnr integer
---@param height integer
local function open_window(bufnr, height)
  local winid = vim.api.nvim_open_win(bufnr, true, { split = 'below', win = -1, height = height })
  local options = vim.wo[winid][0]
  for _, option in ipairs({ 'wrap', 'number', 'relativenumber', 'list', 'spell' }) do
    options[option] = false
  end
  options.signcolumn, options.foldcolumn, options.colorcolumn = 'no', '0', ''
  options.cursorline, options.winfixheight = true, true
  options.winbar = "%{%v:lua.require'anml.chart'.heading()%}"
  vim.bo[bufnr].filetype = 'anmlschedule'
end

---@param source integer the buffer of a model or a plan
---@param model string the URI of the plan, or of the model's main file
---@param lines integer how many it has
function M.open(source, model, lines)
  local bufnr = current and current.bufnr or create_buffer()
  current = { bufnr = bufnr, source = source, model = model }
  local winid = vim.fn.bufwinid(bufnr)
  if winid == -1 then
    open_window(bufnr, math.max(3, math.min(lines + 2, math.floor(vim.o.lines / 2))))
  else
    vim.api.nvim_set_current_win(winid)
  end
  fetch()
end

---Makes the chart, if it is open, show the model that has just been solved.
---@param source integer
---@param model string
function M.switch(source, model)
  if current and vim.api.nvim_buf_is_loaded(source) and vim.bo[source].filetype == 'anml' then
    current = { bufnr = current.bufnr, source = source, model = model }
    fetch()
  end
end

---The window bar: the time axis once that has scrolled out of view, and until then the keys.
---@return string
function M.heading()
  local axis = current and current.axis
  if axis and vim.fn.line('w0') > axis then
    local text = vim.fn.strcharpart(vim.fn.getline(axis), vim.fn.winsaveview().leftcol, vim.fn.winwidth(0))
    -- The group comes first because an expression's leading space is dropped.
    return '%#AnmlChartAxis#' .. text:gsub('%%', '%%%%')
  end
  return '%#AnmlChartAxis#Enter: go to the source   K: why now   w: what it waits for   gd: the cause   q: close'
end

---Draws the chart again if it shows this model.
---@param model string
function M.refresh(model)
  if current and current.model == model then
    fetch()
  end
end

---The buffer that a chart was opened from.
---@param bufnr integer
---@return integer?
function M.model_of(bufnr)
  return current and current.bufnr == bufnr and vim.api.nvim_buf_is_valid(current.source) and current.source or nil
end

return M
