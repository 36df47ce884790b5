-- The split that shows the server's text Gantt chart, and jumps from it to the source.

local server = require('anml.server')

local M = {}

---@class anml.ChartLine
---@field text string
---@field location? lsp.Location
---@field spans { start: integer, ["end"]: integer, kind: string }[]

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
local function render(lines)
  if not current then
    return
  end
  local bufnr = current.bufnr
  local texts = vim.tbl_map(function(line)
    return line.text
  end, lines)
  vim.bo[bufnr].modifiable = true
  vim.api.nvim_buf_set_lines(bufnr, 0, -1, false, texts)
  vim.bo[bufnr].modifiable = false
  vim.api.nvim_buf_clear_namespace(bufnr, namespace, 0, -1)
  current.axis = nil
  for row, line in ipairs(lines) do
    for _, span in ipairs(line.spans) do
      current.axis = current.axis or (span.kind == 'axis' and row or nil)
      local group = 'AnmlChart' .. span.kind:gsub('^%l', string.upper)
      vim.api.nvim_buf_set_extmark(bufnr, namespace, row - 1, span.start, { end_col = span['end'], hl_group = group })
    end
  end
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
    if current == asked then
      local lines = schedule and schedule.chart or none
      render(lines)
      if done then
        done(lines, client)
      end
    end
  end)
end

local function jump()
  local row = vim.fn.line('.')
  fetch(function(lines, client)
    local location = lines[row] and lines[row].location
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
  end)
end

---@return integer bufnr
local function create_buffer()
  local bufnr = vim.api.nvim_create_buf(false, true)
  vim.api.nvim_buf_set_name(bufnr, NAME)
  vim.bo[bufnr].bufhidden = 'wipe'
  vim.bo[bufnr].undolevels = -1
  vim.keymap.set('n', '<CR>', jump, { buffer = bufnr, desc = 'Go to the source' })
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
---@param schedule anml.Schedule
function M.open(source, schedule)
  local bufnr = current and current.bufnr or create_buffer()
  current = { bufnr = bufnr, source = source, model = schedule.uri }
  local winid = vim.fn.bufwinid(bufnr)
  if winid == -1 then
    open_window(bufnr, math.max(3, math.min(#schedule.chart + 1, math.floor(vim.o.lines / 2))))
  else
    vim.api.nvim_set_current_win(winid)
  end
  fetch()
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
  return '%#AnmlChartAxis#Enter: go to the source   q: close'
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
